"""Intonation from drawn pitch contours, which no model has a say in."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from engine.acoustic.features import ProsodyFeatures
from engine.acoustic.segmentation import Segmentation, TextLayout
from engine.audio.playback import encode_wav
from engine.evaluation.pitch_resynthesis import flatten_pitch, with_final_glide
from engine.result import Ending, Evidence, StressedWord
from engine.scoring.intonation import judge_intonation
from engine.scoring.raw_scores import RawWord
from engine.text.frontend import read_text
from engine.text.tunes import sentences

WORD = 20
FALL, RISE, FLAT = [1, 2, 0, 0, 0, -5], [-1, 1, 0, 0, 0, 6], [0] * 6


def reading(text, pitches, language="en"):
    """Words of equal length and level. The pitch passes through `pitches` at their edges."""
    script = read_text(text, language=language)
    layout, count = TextLayout.default(script), len(script.words)
    line = np.interp(np.arange(count * WORD), np.arange(count + 1) * WORD, pitches).astype(np.float32)
    edges = np.interp(np.arange(layout.first_syllable[-1] + 1), layout.first_syllable, np.arange(count + 1))
    edges = (edges * WORD).astype(int)
    segmentation = Segmentation.evenly(layout, np.column_stack([edges[:-1], edges[1:]]))
    prosody = ProsodyFeatures(line, np.zeros_like(line))
    return SimpleNamespace(script=script, segmentation=segmentation, prosody=prosody, is_espeak=False)


def judged(learner, *teachers):
    unscored = dict.fromkeys(("score", "syllable_scores", "syllable_evidence", "phone_scores", "heard"))
    words = [
        RawWord(
            index=spans.index,
            pronunciation=learner.segmentation.layout.pronunciations[spans.index],
            syllable_spans=spans.syllables,
            phone_spans=spans.phones,
            evidence=Evidence(),
            **unscored,
        )
        for spans in learner.segmentation.spans()
    ]
    return judge_intonation(words, learner.script, learner.prosody, teachers)


@pytest.mark.parametrize(
    ("language", "text", "tunes"),
    [
        ("en", "Mr. Lee came. Did he stay? Where did he go?", ["fall", "rise", "fall"]),
        ("en", "Do you know where he is? And what is it, Anna? Anna, why not?", ["rise", "fall", "fall"]),
        ("en", "Tea or coffee? It is cold, isn’t it? You said what? Well then...", [None] * 4),
        ("en", "When you go, will you call? “You are sure?” she said.", ["rise", "rise", "fall"]),
        ("en", "Think.", [None]),
        ("en", "a new record", [None]),
        ("es", "Vivo aquí. ¿Vives aquí? ¿Dónde vives?", ["fall", "rise", None]),
        ("fr", "Il vient. Tu viens ? Est-ce que tu viens ? Viens-tu ? Où ?", ["fall", "rise", *[None] * 3]),
        ("de", "Er kommt. Kommst du? Wann kommst du?", ["fall", "rise", None]),
        ("zh", "你好吗？我很忙。", [None, None]),
    ],
)
def test_each_sentence_type_has_its_tune_or_none(language, text, tunes):
    assert [each.tune for each in sentences(read_text(text, language=language))] == tunes


@pytest.mark.parametrize(
    ("mark", "pitches", "expected", "heard"),
    [
        (".", FALL, "fall", "fall"),
        (".", RISE, "fall", "rise"),
        ("?", RISE, "rise", "rise"),
        ("?", FALL, "rise", "fall"),
    ],
)
def test_only_a_wrong_ending_lowers_prosody(mark, pitches, expected, heard):
    intonation, share = judged(reading("We are all alone now" + mark, pitches))
    assert intonation.endings == (Ending(word=4, expected=expected, heard=heard),)
    assert (share == 1) == (expected == heard)


def test_a_monotone_is_named_and_costs_more_than_a_fifth():
    intonation, share = judged(reading("We are all alone now.", FLAT))
    assert (intonation.monotone, intonation.endings[0].heard) == (True, "level")
    assert share < 0.8


def test_a_short_word_and_a_whisper_have_no_melody():
    assert judged(reading("No.", [0, 0])) == (None, 1)
    assert judged(reading("We are all alone now.", [np.nan] * 6)) == (None, 1)


def test_a_teachers_other_tune_removes_the_verdict():
    learner, teacher = reading("We are all alone now?", FALL), reading("We are all alone now?", FALL)
    assert judged(learner, teacher)[0].endings == ()
    teacher.is_espeak = True
    assert len(judged(learner, teacher)[0].endings) == 1


def test_the_word_that_the_teacher_stresses_is_listened_for():
    def stressing(word):
        said = reading("We know you are wrong", FLAT)
        peak = np.interp(np.arange(5 * WORD), np.array([0, 0.4, 0.6, 1]) * WORD + word * WORD, [0, 6, 6, 0])
        low = np.interp(np.arange(5 * WORD), np.array([0, 0.2, 0.8, 1]) * WORD + WORD, [0, -3, -3, 0])
        line = peak if word == 1 else peak + low
        said.prosody = replace(said.prosody, semitones=line, decibels=line - 6)
        return said

    assert judged(stressing(1), stressing(1))[0].stresses == (StressedWord(word=1, heard=True),)
    intonation, share = judged(stressing(3), stressing(1))
    assert intonation.stresses == (StressedWord(word=1, heard=False),)
    assert share < 1
    assert judged(stressing(3))[0].stresses == ()


@pytest.mark.slow
def test_resynthesised_melodies_are_heard_in_real_speech(assessor, speech):
    pytest.importorskip("parselmouth")
    text = "We are going home in the morning."
    samples = speech(text)
    usual, flat, rising = (
        assessor.assess(encode_wav(each), text)
        for each in (
            with_final_glide(samples, 9, -6),
            flatten_pitch(samples),
            with_final_glide(samples, 9, 8),
        )
    )
    assert (usual.intonation.monotone, flat.intonation.monotone) == (False, True)
    assert flat.scores.prosody <= usual.scores.prosody - 15
    assert [each.intonation.endings[0].heard for each in (usual, rising)] == ["fall", "rise"]
