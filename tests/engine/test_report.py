import json

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from engine.acoustic.features import ProsodyFeatures
from engine.audio.recording import Recording
from engine.report import build_result
from engine.result import Assessment, Evidence
from engine.scoring.raw_scores import RawInsertion, RawScores, RawWord
from engine.text.frontend import read_text

SCORES = st.floats(-10, 110)
BANDS = ["wrong", "fair", "good"]


def raw_word(script, index, start, word=90, syllables=90, phones=90):
    """A word whose phones last five frames each, from `start`."""
    pronunciation = script.words[index].pronunciations[0]
    edges = start + 5 * np.arange(len(pronunciation.phones) + 1)
    breaks = edges[np.cumsum([0, *(len(each.phones) for each in pronunciation.syllables)])]
    return RawWord(
        index=index,
        pronunciation=pronunciation,
        score=word,
        evidence=Evidence(),
        syllable_spans=np.column_stack([breaks[:-1], breaks[1:]]),
        syllable_scores=np.broadcast_to(syllables, len(breaks) - 1),
        syllable_evidence=(Evidence(),) * (len(breaks) - 1),
        phone_spans=np.column_stack([edges[:-1], edges[1:]]),
        phone_scores=np.broadcast_to(phones, len(edges) - 1),
        heard=("S",) * (len(edges) - 1),
    )


def reported(script, *words, insertions=()):
    raw = RawScores(words=words, insertions=insertions, overall=80, accuracy=80, fluency=80, prosody=80)
    level = np.zeros(500, np.float32)
    return build_result(
        raw, script, Recording(level, offset=2.0, seconds=20.0), ProsodyFeatures(level, level), "test"
    )


def band(score):
    return BANDS[(score >= 60) + (score >= 80)]


@given(SCORES, st.tuples(*[SCORES] * 3), st.tuples(*[SCORES] * 6))
def test_a_verdict_follows_from_its_score_and_is_that_of_the_weakest_part(score, syllables, phones):
    script = read_text("banana")
    (word,) = reported(script, raw_word(script, 0, 0, score, syllables, phones)).words
    assert word.verdict == band(word.score) == band(min(each.score for each in word.syllables))
    for syllable in word.syllables:
        assert syllable.verdict == band(syllable.score) == band(min(each.score for each in syllable.phones))
        assert all(0 <= each.score <= 100 for each in syllable.phones)
        assert all((each.heard is None) == (each.score >= 80) for each in syllable.phones)


def test_an_omitted_word_lowers_completeness_and_the_overall_score_but_not_accuracy():
    script = read_text("the big red bus")
    result = reported(script, raw_word(script, 0, 0), raw_word(script, 1, 10), raw_word(script, 3, 25))
    assert (result.scores.completeness, result.scores.overall, result.scores.accuracy) == (
        75,
        58,
        80,
    )  # 8 of 11 sounds
    red = result.words[2]
    assert (red.verdict, red.score, red.start, red.end) == ("omitted", 0, 2.5, 2.5)


def test_one_word_of_a_sentence_earns_little_fluency_or_prosody_but_a_passage_broken_off_keeps_them():
    script = read_text("the big red bus")
    scores = reported(script, raw_word(script, 1, 0)).scores
    assert (scores.accuracy, scores.fluency, scores.prosody) == (80, 40, 40)
    script = read_text("the big red bus " * 5)
    scores = reported(script, *(raw_word(script, index, 15 * index) for index in range(5))).scores
    assert (scores.fluency, scores.prosody) == (80, 80)


def test_a_second_of_silence_is_a_long_pause_except_at_punctuation():
    script = read_text("yes, big bus")
    result = reported(script, raw_word(script, 0, 0), raw_word(script, 1, 65), raw_word(script, 2, 130))
    assert [(pause.before_word, pause.start, pause.end) for pause in result.pauses] == [(2, 3.6, 4.6)]
    assert result.words_per_minute == round(3 * 60 / 2.9)


def test_extra_speech_between_two_words_is_no_pause():
    script = read_text("big bus")
    filler = RawInsertion(before_word=1, start=20, end=60, kind="extra")
    assert (
        reported(script, raw_word(script, 0, 0), raw_word(script, 1, 65), insertions=(filler,)).pauses == ()
    )


def test_a_result_comes_back_whole_from_its_json():
    script = read_text("the big bus")
    filler = RawInsertion(before_word=1, start=12, end=20, kind="extra")
    result = reported(
        script, raw_word(script, 0, 0, 40, 40, 40), raw_word(script, 2, 90), insertions=(filler,)
    )
    assert Assessment.from_dict(json.loads(json.dumps(result.to_dict()))) == result
