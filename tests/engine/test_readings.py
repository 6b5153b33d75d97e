"""Each way of reading a text, right or wrong, from the sound to the result."""

import numpy as np
import pytest

from engine.audio.decode import decode
from engine.audio.playback import encode_wav
from engine.training.data.stress_shift import StressShift, shift_stress

JOHN = "en_US-john-medium"


@pytest.fixture
def read(assessor, speak):
    return lambda text, said=None, voice=None: assessor.assess(speak(said or text, voice), text)


def verdicts(result):
    return [word.verdict for word in result.words]


def phones(word):
    return [phone for syllable in word.syllables for phone in syllable.phones]


def stresses(word):
    return [(syllable.stress.expected, syllable.stress.heard) for syllable in word.syllables]


@pytest.mark.parametrize("voice", [None, JOHN])
def test_a_right_reading_is_good_throughout(read, voice):
    result = read("The big red bus stops here.", voice=voice)
    assert verdicts(result) == ["good"] * 6
    assert result.scores.overall >= 90
    assert result.scores.completeness == 100
    assert result.insertions == ()


def test_a_wrong_sound_lowers_only_its_own_syllable_and_word(read):
    result = read("I was thinking about you", "I was sinking about you.")
    # Whether it is called wrong or only fair is counted in test_error_rates.py.
    assert [verdict == "good" for verdict in verdicts(result)] == [True, True, False, True, True]
    assert [syllable.verdict == "good" for syllable in result.words[2].syllables] == [False, True]
    assert phones(result.words[2])[0].heard == "S"


@pytest.mark.parametrize("voice", [None, JOHN])
def test_a_missing_ending_is_a_dropped_phone(read, voice):
    two, cats = read("two cats", "two cat.", voice).words
    # Whether it is called wrong or only fair is counted in test_error_rates.py.
    assert (two.verdict == "good", cats.verdict == "good") == (True, False)
    assert [phone.heard for phone in phones(cats)] == [None, None, None, ""]


def test_a_skipped_word_is_omitted_and_its_neighbours_stay_good(read):
    result = read("the big red bus", "the big bus.")
    assert verdicts(result) == ["good", "good", "omitted", "good"]
    assert result.scores.completeness == 75


def test_a_reading_that_stops_half_way_is_scored_as_far_as_it_goes(read):
    result = read("The big red bus stops here. We wait for it every morning.", "The big red bus stops here.")
    assert verdicts(result) == ["good"] * 6 + ["omitted"] * 6


def test_a_false_start_and_a_filler_lower_fluency_and_leave_accuracy_alone(read):
    clean, halting = read("I like tea", "I like tea."), read("I like tea", "I lie, I like, um, tea.")
    assert verdicts(halting) == ["good"] * 3
    assert [insertion.kind for insertion in halting.insertions] == ["repetition", "extra"]
    assert halting.insertions[1].before_word == 2
    assert halting.scores.accuracy >= clean.scores.accuracy - 5
    assert halting.scores.fluency < clean.scores.fluency - 5


def test_words_in_the_wrong_order_are_not_all_good(read):
    result = read("big fluffy dog", "fluffy big dog.")
    assert result.status == "scored"
    assert verdicts(result)[2] == "good"
    assert set(verdicts(result)[:2]) != {"good"}


def test_a_word_written_three_times_has_three_times_of_its_own(read):
    result = read("no, no, no")
    first, second, third = result.words
    assert verdicts(result) == ["good"] * 3
    assert first.start < first.end <= second.start < second.end <= third.start < third.end


@pytest.mark.slow
def test_stress_on_the_wrong_syllable_is_heard_and_the_sounds_mostly_stay_right(assessor, speak):
    found = []
    for usual in (speak("banana."), speak("banana.", JOHN)):
        (word,) = assessor.assess(usual, "banana").words
        assert stresses(word) == [(False, False), (True, True), (False, False)]

        first, second = ((phone.start, phone.end) for phone in phones(word)[1:4:2])
        moved = shift_stress(decode(usual), [StressShift(old=second, new=first, stretch=1.8)])
        (word,) = assessor.assess(encode_wav(moved), "banana").words
        assert stresses(word) == [(False, True), (True, False), (False, False)]
        found.append(word.verdict)
    # One voice's lengthened schwa is heard as the vowel of “ban”, and lies at the threshold.
    assert found.count("wrong") <= 1


def test_stress_is_heard_from_the_sound_whatever_the_phones_mark(assessor, speak):
    (word,) = assessor.assess(speak("banana."), "banana", phones=[["B", "AH1", "N", "AE0", "N", "AH0"]]).words
    assert stresses(word) == [(True, False), (False, True), (False, False)]


def test_a_long_pause_is_shown_and_lowers_fluency(assessor, speak):
    text = "The big red bus stops here."
    speech, fluent = decode(speak(text)), assessor.assess(speak(text), text)
    cut = round(fluent.words[3].start * 16000)
    halting = assessor.assess(encode_wav(np.insert(speech, cut, np.zeros(24000))), text)
    assert [pause.before_word for pause in halting.pauses] == [3]
    assert halting.scores.fluency < fluent.scores.fluency - 5
    assert halting.words_per_minute < fluent.words_per_minute
    assert "wrong" not in verdicts(halting)


@pytest.mark.parametrize(
    ("said", "language"),
    [("The big red bus stops here.", "en"), ("Mañana vamos a comer con mi abuela.", "es")],
)
def test_another_sentence_or_language_is_the_wrong_text(assessor, speak, said, language):
    result = assessor.assess(speak(said, language=language), "Thank you for your lovely letter.")
    assert (result.status, result.scores, result.words) == ("wrong_text", None, ())
    assert "Read the text" in result.message


def test_a_very_poor_try_at_the_right_text_is_still_scored(read):
    result = read("Thank you for your lovely letter.", "Sank you foe yo rubbery retta.")
    assert result.status == "scored"
    assert result.scores.overall < read("Thank you for your lovely letter.").scores.overall - 10
    assert {"Thank", "lovely", "letter"} <= {word.text for word in result.words if word.verdict != "good"}


def test_a_passage_longer_than_the_encoders_window_is_good_to_its_end(assessor, speak):
    text = "The big red bus stops here."
    result = assessor.assess(encode_wav(np.tile(decode(speak(text)), 16)), f"{text} " * 16)
    assert result.seconds > 30
    assert verdicts(result) == ["good"] * 96
