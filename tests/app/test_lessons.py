import re

import pytest
from sqlalchemy import select

from app.features.lessons import service as lessons
from app.models.attempts import WordTally
from engine.text.frontend import read_text
from tests.support.web import SENTENCE, text_of


def course_of(site):
    with site.ctx.transactions() as db:
        return [lessons.get(db, lesson.id) for lesson in lessons.list_all(db)]


def test_the_spanish_lesson_has_ten_words_with_their_true_syllables(site):
    (lesson,) = (lesson for lesson in course_of(site) if lesson.course_key == "es/ten-words")
    words = [read_text(item.text, language="es").words[0] for item in lesson.items]
    assert " ".join("-".join(part.text for part in word.pronunciations[0].syllables) for word in words) == (
        "Ja-mai-ca tres ge-me-las hie-rro pa-la tor-tu-ra-dos ac-ci-den-te cons-truc-ción "
        "puer-to-rri-que-ña ai-re"
    )


def test_a_deleted_starter_lesson_stays_deleted(site, teacher, assessor):
    teacher.post("/teach/lessons/1/delete")
    site.close()
    site.start(assessor)
    assert "Hello!" not in [lesson.title for lesson in course_of(site)]


def test_a_learner_finds_a_teachers_lesson_and_is_led_to_its_next_item(teacher, learner, reading):
    lesson, (first, second) = teacher.lesson(SENTENCE, "", "  Good   night. ")
    assert f'href="/lessons/{lesson}"' in learner.get("/").text
    learner.attempt(reading, item_id=first)
    assert re.search(rf'class="up-next[^"]*" href="/items/{second}"', learner.get("/").text)
    assert "Good night." in learner.get(f"/lessons/{lesson}").text


def test_one_bad_line_adds_nothing_and_loses_nothing(teacher):
    lesson, _ = teacher.lesson("first")
    page = teacher.post(f"/teach/lessons/{lesson}/items", lines="second\r\n\r\n?!")
    assert "Line 3: The text has no words" in text_of(page)
    assert "second\r\n\r\n?!</textarea>" in page.text
    assert "second" not in teacher.get(f"/teach/lessons/{lesson}").text


def test_a_teacher_cannot_change_anothers_lesson_but_an_admin_can(site, teacher, admin, learner):
    lesson, (item,) = teacher.lesson("first")
    for visitor in (site.member("colleague", "teacher"), learner):
        for path in (f"/teach/lessons/{lesson}/delete", f"/teach/items/{item}/delete"):
            assert visitor.post(path).status_code == 403
    admin.post(f"/teach/items/{item}/delete")
    assert "of the lesson “A lesson”" in text_of(admin.get("/admin/log?action=deletion"))
    assert learner.get(f"/items/{item}").status_code == 404


def test_attempts_outlive_their_lesson_and_an_open_page_still_scores(teacher, learner, reading):
    lesson, (item,) = teacher.lesson(SENTENCE)
    before = learner.attempt(reading, item_id=item).address
    teacher.post(f"/teach/lessons/{lesson}/delete")
    after = learner.attempt(reading, item_id=item).address
    assert ["of 100" in text_of(learner.get(address)) for address in (before, after)] == [True, True]


def test_a_guessed_word_is_pointed_out_until_the_teacher_fixes_it(teacher):
    lesson, (item,) = teacher.lesson("Hello Oluwaseun")
    assert "Check the sounds of Oluwaseun" in text_of(teacher.get(f"/teach/lessons/{lesson}"))
    path = f"/teach/items/{item}/readings"
    refused = teacher.post(path, chosen=["", ""], own=["", "OW0 L XX1"])
    assert "“XX1” in “Oluwaseun”" in text_of(refused)
    assert 'value="OW0 L XX1"' in refused.text
    teacher.post(path, chosen=["", ""], own=["", "ow0 l uw0 w aa0 sh eh1 uw0 n"])
    assert "Check the sounds" not in text_of(teacher.get(f"/teach/lessons/{lesson}"))


def test_a_fixed_reading_is_the_only_one_that_passes(site, teacher, reading):
    _, (item,) = teacher.lesson(SENTENCE)
    own = ["", "D R IH1 NG K S", "", "", "", "", ""]
    teacher.attempt(reading, item_id=item)
    teacher.post(f"/teach/items/{item}/readings", chosen=[""] * 7, own=own)
    teacher.attempt(reading, item_id=item)
    with site.ctx.transactions() as db:
        verdicts = db.scalars(
            select(WordTally.verdict).filter_by(word="think").order_by(WordTally.attempt_id)
        )
        assert [verdict == "good" for verdict in verdicts] == [True, False]


@pytest.mark.parametrize(("language", "text", "direction"), [("ar", "مَرْحَبًا", "rtl"), ("zh", "你好", "ltr")])
def test_a_lessons_text_carries_its_language_and_direction(teacher, language, text, direction):
    lesson, _ = teacher.lesson(text, language=language)
    assert f'lang="{language}" dir="{direction}">{text}<' in teacher.get(f"/lessons/{lesson}").text


def test_a_language_that_is_not_listed_is_given_by_its_code(teacher):
    assert 'lang="de-CH"' in teacher.post("/teach/new", title="A", language="en", other_language="de_ch").text
    refused = teacher.post("/teach/new", title="Kept", language="en", other_language="Swiss German")
    assert "is not a language tag" in text_of(refused)
    assert 'value="Kept"' in refused.text


def test_a_lesson_cannot_take_a_language_that_its_items_are_not_in(teacher):
    lesson, _ = teacher.lesson("привет", language="ru")
    page = teacher.post(f"/teach/lessons/{lesson}", title="Changed", language="en")
    assert "“привет” does not suit that language" in text_of(page)
    assert re.search("A lesson Russian", text_of(teacher.get(f"/teach/lessons/{lesson}")))


def test_a_numeral_that_a_language_cannot_spell_gets_a_message(teacher):
    lesson, _ = teacher.lesson("sawubona", language="zu")
    page = teacher.post(f"/teach/lessons/{lesson}/items", lines="izinja 12")
    assert re.search(r"Line 1: .*“12”.*words", text_of(page))
