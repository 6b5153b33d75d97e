"""Texts as people really type them, spoken aloud and put through the whole pipeline."""

import pytest

from engine.audio.playback import encode_wav
from engine.synthesis.voices import synthesise_many

# What was typed, its written words, and ways to say it.
READINGS = [
    (
        "It costs $12.50.",
        "It costs $12.50",
        ["It costs twelve dollars and fifty cents.", "It costs twelve fifty."],
    ),
    ("Room 204", "Room 204", ["Room two oh four.", "Room two hundred and four."]),
    ("the 3rd of May", "the 3rd of May", ["The third of May."]),
    ("at 7:30", "at 7:30", ["At seven thirty.", "At half past seven."]),
    ("in 1999", "in 1999", ["In nineteen ninety-nine."]),
    ("25%", "25%", ["Twenty-five percent."]),
    ("I don’t know", "I don’t know", ["I don't know."]),
    ("a well-known check-in", "a well-known check-in", ["A well known check in."]),
    ("“Stop!” she said — twice…", "Stop she said twice", ["Stop, she said, twice."]),
    ("left - right", "left right", ["Left, right."]),
    ("IT WAS GOOD FOR US", "IT WAS GOOD FOR US", ["It was good for us."]),
    ("the BBC", "the BBC", ["The bee bee see."]),
    ("Dr. Lee lives on Elm St.", "Dr. Lee lives on Elm St.", ["Doctor Lee lives on Elm Street."]),
    ("a new record", "a new record", ["A new record."]),
    ("They record it", "They record it", ["They record it."]),
    ("I read it yesterday", "I read it yesterday", ["I red it yesterday.", "I reed it yesterday."]),
    ("I would have to go", "I would have to go", ["I would have to go."]),
    ("What are you doing?", "What are you doing", ["What are you doing?"]),
    ("=1+1", "1+1", ["One plus one."]),
    ("Robert'); --", "Robert", ["Robert."]),
    ("<script>alert(1)</script>", "script alert 1 script", ["Script alert one script."]),
]
NAMES = {"Saoirse’s café": [True, False], "Oluwaseun": [True]}


@pytest.fixture(scope="module")
def spoken(models):
    texts = [*(said for _, _, ways in READINGS for said in ways), *NAMES]
    return dict(zip(texts, map(encode_wav, synthesise_many(texts, models=models)), strict=True))


@pytest.mark.parametrize(
    ("typed", "words", "said"), [(typed, words, said) for typed, words, ways in READINGS for said in ways]
)
def test_a_text_is_scored_as_spoken_and_shown_as_typed(assessor, spoken, typed, words, said):
    result = assessor.assess(spoken[said], typed)
    assert [word.text for word in result.words] == words.split()
    assert [word.text for word in result.words if word.verdict in ("wrong", "omitted")] == []
    assert result.scores.accuracy >= 80
    assert result.insertions == ()


def test_a_number_is_one_word_with_the_syllables_that_were_said(assessor, spoken):
    long, short = (assessor.assess(spoken[said], "It costs $12.50.").words[2] for said in READINGS[0][2])
    assert [syllable.text for syllable in short.syllables] == ["twelve", "fif", "ty"]
    assert "".join(syllable.text for syllable in long.syllables) == "twelvedollarsandfiftycents"


def test_another_number_is_not_good(assessor, spoken):
    words = assessor.assess(spoken["In nineteen ninety-nine."], "in 1942").words
    assert not words or words[1].verdict == "wrong"


def test_a_fixed_reading_is_the_only_one_that_a_word_is_judged_by(assessor, spoken):
    """test_error_rates.py counts how often the other reading is then flagged."""
    fixed = [None, ["R", "EH1", "D"], None, None]
    right, other, free = (
        assessor.assess(spoken[f"I {said} it yesterday."], "I read it yesterday", phones=phones).words[1]
        for said, phones in (("red", fixed), ("reed", fixed), ("reed", None))
    )
    assert [word.syllables[0].phones[1].phone for word in (right, other, free)] == ["EH", "EH", "IY"]
    assert right.verdict == "good"
    assert other.syllables[0].phones[1].leaning


@pytest.mark.parametrize(("name", "guessed"), NAMES.items())
def test_a_word_that_the_dictionary_lacks_is_scored_and_marked_as_a_guess(assessor, spoken, name, guessed):
    result = assessor.assess(spoken[name], name)
    assert [word.guessed for word in result.words] == guessed
    assert result.words[0].verdict in ("good", "fair")


def test_linked_words_keep_their_own_phones_and_times(assessor, spoken):
    words = assessor.assess(spoken["What are you doing?"], "What are you doing?").words
    phones = [[phone.phone for syllable in word.syllables for phone in syllable.phones] for word in words]
    assert (phones[0][-1], phones[2][0], phones[3][0]) == ("T", "Y", "D")
    times = [time for word in words for time in (word.start, word.end)]
    assert times == sorted(times)


@pytest.mark.parametrize(
    ("text", "cause"), [("", "empty"), ("?!", "punctuation"), ("🙂", "emoji"), ("Привет", "Cyrillic")]
)
def test_a_bad_text_gets_its_status_and_its_cause(assessor, spoken, text, cause):
    result = assessor.assess(spoken["Robert."], text)
    assert (result.status, result.scores) == ("bad_text", None)
    assert cause in result.message
