import pytest

from engine.text.frontend import read_text


@pytest.mark.parametrize(
    ("text", "spoken"),
    [
        ("Dr. Lee lives on Elm St.", "doctor Lee lives on Elm street."),
        ("DR. LEE LIVES ON ELM ST.", "doctor lee lives on elm street."),
        ("St. Paul is on Oak Dr. now", "saint Paul is on Oak drive now"),
        ("Then Dr. Lee left", "Then doctor Lee left"),
        ("12 N. Main St.", "twelve north Main street."),
        ("open Mon-Fri", "open monday to friday"),
        ("the 1st of Jan.", "the first of january."),
        ("tea w/ milk", "tea with milk"),
        ("CO2 at 20ºC", "C-O two at twenty degrees celsius"),
        ("chapter iv", "chapter four"),
        ("€2,50 or 2,5%", "two euros and fifty cents or two point five percent"),
        ("№ 5 at 7h30", "number five at seven thirty"),
        ("Mr and Mrs Smith", "mister and missus Smith"),
        ("Mr.Smith", "mister Smith"),
        ("cats, dogs, etc.", "cats, dogs, etcetera."),
        ("fruit, e.g. apples", "fruit, for example apples"),
        ("No. 5", "number five"),
        ("Jan. 5th", "january fifth"),
        ("Jan sat in the sun.", "Jan sat in the sun."),
        ("salt & pepper", "salt and pepper"),
        ("bob@example.com", "bob at example dot com"),
    ],
)
def test_abbreviations_are_expanded_to_suit_their_neighbours(text, spoken):
    assert read_text(text).spoken == spoken


def test_the_full_stop_of_a_title_is_not_a_pause():
    assert [word.ends_phrase for word in read_text("Dr. Lee left. We stayed").words] == [0, 0, 1, 0, 0]


def test_words_in_an_all_caps_text_are_not_spelled_out():
    all_caps, plain = read_text("IT WAS GOOD FOR US"), read_text("it was good for us")
    for loud, quiet in zip(all_caps.words, plain.words, strict=True):
        assert [way.phones for way in loud.pronunciations] == [way.phones for way in quiet.pronunciations]


@pytest.mark.parametrize(
    ("text", "phones"),
    [
        ("the [BBC]", "B IY B IY S IY"),
        ("I WATCH THE [BBC] AT HOME", "B IY B IY S IY"),
        ("the [US]", "Y UW EH S"),
        ("WE LIVE IN THE [US]", "Y UW EH S"),
        ("the [U.K.]", "Y UW K EY"),
        ("she works in [IT]", "AY T IY"),
        ("the [GDP]", "JH IY D IY P IY"),
        ("two [DVDs]", "D IY V IY D IY Z"),
        ("the [FBI’s] files", "EH F B IY AY Z"),
        ("the [YMCA]", "W AY EH M S IY EY"),
        ("the [ZQX] group", "Z IY K Y UW EH K S"),
        ("at [NASA]", "N AE S AH"),
        ("please [STOP] now", "S T AA P"),
        ("give it to [US]", "AH S"),
    ],
)
def test_capitals_are_first_read_as_letters_only_where_they_are_initials(sounds, text, phones):
    assert sounds(text)[0] == phones
