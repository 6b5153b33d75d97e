"""Timed readings, and the counts that reading teachers make."""

import json
from dataclasses import replace

import pytest

from engine.api.reading import count_reading, timed_reading
from engine.manifest import assess_row, read_manifest
from engine.result import Assessment, Evidence, Insertion, Word

OPENING = "The big red bus stops here."
PASSAGE = OPENING + " Many children climb on, and it takes them over the river to their school." * 6
VERDICTS = {"g": "good", "f": "fair", "w": "wrong", "-": "omitted"}


def marked(verdicts, *insertions, timed=True):
    """A 30 s recording in which word n lasts from n to n + 0.5 s."""
    words = tuple(
        Word(
            text="a", start=at, end=at + 0.5, score=0, verdict=VERDICTS[v], evidence=Evidence(), syllables=()
        )
        for at, v in enumerate(verdicts)
    )
    result = Assessment(status="scored", model_version="", seconds=30, words=words, insertions=insertions)
    return replace(result, reading=timed_reading(result)) if timed else result


def test_words_that_were_not_reached_are_no_errors():
    counts = count_reading(marked("ggf-wg----"))
    assert (counts.words_reached, counts.words_correct, counts.words_correct_per_minute) == (6, 4, 8)
    assert (counts.omissions, counts.mispronunciations, counts.accuracy) == (1, 1, 67)
    assert count_reading(marked("ggf-wg----", timed=False)).omissions == 5


def test_the_watch_stops_for_a_reader_who_finishes():
    assert marked("gggggggg").reading.words_correct_per_minute == 64


def test_a_corrected_verdict_changes_the_counts():
    corrected = replace(marked("gww---"), words=marked("gggg--").words)
    assert (count_reading(corrected).words_correct, timed_reading(corrected).last_word) == (4, 3)
    assert count_reading(marked("---")).accuracy == 0


@pytest.mark.parametrize(
    ("verdicts", "start", "end", "kind", "expected"),
    [
        ("ggg", 0.6, 1.0, "extra", (1, 0, 0)),
        ("ggg", 0.5, 0.95, "repetition", (0, 1, 0)),
        ("ggg", 0.6, 0.8, "repetition", (0, 0, 1)),
        ("ggg", 0.5, 0.82, "extra", (0, 0, 1)),
        ("ggg", 0.5, 0.62, "extra", (0, 0, 1)),
        ("ggg", 0.7, 0.82, "extra", (1, 0, 0)),
        ("gwg", 0.5, 0.82, "extra", (1, 0, 0)),
        ("g--", 0.5, 0.82, "extra", (0, 0, 0)),
    ],
)
def test_each_insertion_is_counted_once(verdicts, start, end, kind, expected):
    counts = count_reading(marked(verdicts, Insertion(before_word=1, start=start, end=end, kind=kind)))
    assert (counts.insertions, counts.repetitions, counts.self_corrections) == expected


def test_a_false_start_after_a_short_word_is_no_repetition_of_it():
    result = marked("ggg", Insertion(before_word=1, start=0.5, end=0.75, kind="repetition"))
    words = (replace(result.words[0], start=0.4), *result.words[1:])
    assert count_reading(replace(result, words=words)).self_corrections == 1


def test_the_last_word_said_twice_counts_and_talk_afterwards_does_not():
    for kind, repetitions in (("repetition", 1), ("extra", 0)):
        counts = count_reading(marked("gg", Insertion(before_word=2, start=1.7, end=2.2, kind=kind)))
        assert (counts.insertions, counts.repetitions) == (0, repetitions)


def test_the_opening_of_a_long_passage_scores_as_that_opening_alone(assessor, speak):
    result = assessor.assess(speak(OPENING), PASSAGE, timed=60)
    assert result.reading.last_word == 5
    assert result.scores == assessor.assess(speak(OPENING), OPENING).scores
    assert [word.verdict for word in result.words[6:]] == ["omitted"] * 84


def test_only_the_first_seconds_count(assessor, speak):
    whole = assessor.assess(speak(OPENING), OPENING)
    item = assessor.prepare(OPENING, references=[speak(OPENING, "en_US-john-medium")], quick=True)
    result = assessor.assess_item(speak(OPENING), item, timed=whole.words[3].end)
    assert whole.reading is None
    assert result.reading.last_word in (2, 3)
    assert (result.seconds, result.scores.completeness) == (whole.words[3].end, 100)


def test_another_text_is_still_refused(assessor, speak):
    assert assessor.assess(speak("I was sinking about you."), PASSAGE, timed=60).status == "wrong_text"


@pytest.mark.parametrize("timed", [0, -1, "60", True, float("nan"), 10**400], ids=range(6))
def test_a_manifest_row_with_a_bad_time_says_so(assessor, tmp_path, timed):
    (tmp_path / "rows.jsonl").write_text(json.dumps({"audio": "a.wav", "text": "Go", "timed": timed}))
    result = assess_row(assessor, next(read_manifest(tmp_path / "rows.jsonl")))
    assert result.status == "bad_text"
    assert '"timed"' in result.message
