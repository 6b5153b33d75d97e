import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from app.features.lessons.splitting import sentences_of
from tests.support.web import text_of


@pytest.mark.parametrize(
    "items",
    [
        ["It rains.", "Does it?", "Yes!"],
        ["Dr. Lee lives on Elm St.", "Ask Dr. Lee or Mrs. Li.", "She is in."],
        ["It costs $12.50.", "J. K. Smith has No. 5 at 7 p.m. today.", "So do I.", "Good."],
        ["“Stop!” she said.", "“Why?”", '"Because."', "(He left.)", "Fine."],
        ["¿Qué tal?", "¡Muy bien!"],
        ["« Ça va ? »", "Oui !"],
    ],
)
def test_a_paragraph_is_split_into_its_sentences(items):
    assert [sentence for _, sentence in sentences_of(" ".join(items))] == items


@pytest.mark.parametrize(
    ("language", "items"),
    [
        ("de", ["Ich esse z. B. Äpfel.", "Er wohnt im 2. Stock.", "Ich bin 12.", "Du auch?"]),
        ("de-CH", ["Am 3. Mai kommt Hr. Frei.", "Er mag Obst usw.", "Sie nicht."]),
        ("es", ["La Sra. García vive aquí.", "¿Es Ud. Ana?", "Vivo en EE. UU.", "Ella no."]),
        ("fr", ["M. Roux est là.", "Il a 3 ans.", "Marie aussi."]),
        ("en", ["I got an A.", "My friend got a B.", "Tom met J. A. Smith.", "I am 12.", "Ann is too."]),
        ("en", ["It is old.[1]", "It is big.²", "[door opens] Come in."]),
    ],
)
def test_a_stop_after_an_abbreviation_an_initial_or_an_ordinal_is_judged_in_its_language(language, items):
    assert [sentence for _, sentence in sentences_of(" ".join(items), language)] == items


def test_chinese_is_split_with_no_spaces_to_go_by():
    assert [sentence for _, sentence in sentences_of("你好。“你好吗？”我很好！")] == [
        "你好。",
        "“你好吗？”",
        "我很好！",
    ]


def test_a_list_stays_a_list_and_wrapped_lines_are_joined():
    pasted = "Fruit\r\n1. apple\n• pear\n* * *\n\nThe fox ran over the hill and down to the\nThames. It swam."
    assert sentences_of(pasted) == [
        (1, "Fruit"),
        (2, "apple"),
        (3, "pear"),
        (6, "The fox ran over the hill and down to the Thames."),
        (6, "It swam."),
    ]


@given(st.text('aB你 .!?。“”"\n', max_size=80))
def test_splitting_loses_no_letter_and_makes_no_empty_item(text):
    sentences = [sentence for _, sentence in sentences_of(text)]
    assert re.findall(r"\w", "".join(sentences)) == re.findall(r"\w", text)
    assert all(re.search(r"\w", sentence) for sentence in sentences)


def test_a_pasted_text_becomes_a_lesson_with_its_guesses_marked(teacher):
    page = teacher.post("/teach/new", title="Names", language="en", lines="I met Oluwaseun. We had tea.")
    assert 'I met <mark class="guess">Oluwaseun</mark>.</span>' in page.text
    assert len(re.findall(r'href="/teach/items/', page.text)) == 2


def test_a_pasted_text_with_a_fault_makes_no_lesson_and_is_kept(teacher):
    page = teacher.post("/teach/new", title="Unmade", language="en", lines="Hello.\nПривет.")
    assert ("Line 2: " in page.text, "Hello.\nПривет.</textarea>" in page.text) == (True, True)
    assert "Unmade" not in teacher.get("/teach").text


def test_an_order_from_an_outdated_page_changes_nothing(teacher):
    lesson, (one, two, three) = teacher.lesson("one", "two", "three")
    address = f"/teach/lessons/{lesson}"
    assert "has changed since" in text_of(teacher.post(f"{address}/order", item=[two, one]))
    teacher.post(f"{address}/order", item=[three, one, two])
    assert re.findall(r'href="/teach/items/(\d+)"', teacher.get(address).text) == list(
        map(str, (three, one, two))
    )
