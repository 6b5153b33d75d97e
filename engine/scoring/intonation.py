"""Judges a reading's melody from its F0 contour, and lowers prosody for each fault that it names.

It uses the scorers' word boundaries and none of their weights.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from engine.acoustic.features import ProsodyFeatures
from engine.arrays import Floats
from engine.audio.contour import clean_contour, final_tune, pitch_range
from engine.audio.timebase import to_frames
from engine.result import Ending, Intonation, StressedWord, Tune
from engine.scoring.dtw.template import Template
from engine.scoring.raw_scores import RawWord
from engine.scoring.sentence_stress import stressed_words
from engine.text.script import Script
from engine.text.tunes import Sentence, sentences

_FEWEST_SYLLABLES = 3
_LEAST_VOICE = to_frames(0.4)
_MONOTONE_RANGE = (0.9, 1.7)
"""Semitones of `pitch_range`. A reading is monotone below the second, and loses most at the first."""
_MONOTONE_COST = (0.3, 0.08)
_ENDING_COST = 0.15
_STRESS_COST = 0.1
"""Shares of the prosody score. The last two are lost where every ending, or every stress, is wrong."""
_VOICELESS = tuple("ptkfsʃθçxh")
"""The first IPA letters of phones whose apparent pitch is a tracking error."""


def judge_intonation(
    words: Sequence[RawWord], script: Script, prosody: ProsodyFeatures, templates: Sequence[Template]
) -> tuple[Intonation | None, float]:
    """The intonation of the spoken `words`, and the share of the prosody score that it leaves.

    The intonation is None for a reading too short, or with too little voice, to have a melody. Only a
    person's `templates` count as references.
    """
    said = {word.index: word for word in words}
    whole = list(sentences(script))
    spoken = [[said[index] for index in sentence.words if index in said] for sentence in whole]
    contour = _contour(words, prosody)
    has_range = (
        sum(len(word.syllable_spans) for word in words) >= _FEWEST_SYLLABLES
        and np.isfinite(contour).sum() >= _LEAST_VOICE
    )
    references = [template for template in templates if not template.is_espeak]
    endings: list[Ending] = []
    stresses: list[StressedWord] = []
    for sentence, own in zip(whole, spoken, strict=True):
        if not own or own[-1].index != sentence.words[-1]:
            continue
        if (expected := _expected_tune(sentence, references)) and (heard := _heard_tune(own, prosody)):
            endings.append(Ending(word=own[-1].index, expected=expected, heard=heard))
        if has_range and not script.language.startswith("zh"):
            stresses += _stresses(own, prosody, references)
    if not (has_range or endings):
        return None, 1.0
    semitones = pitch_range(contour) if has_range else np.inf
    monotone = semitones < _MONOTONE_RANGE[1]
    # A monotone is the cause of level endings and missing stresses, which are not charged again.
    lost = max(
        float(np.interp(semitones, _MONOTONE_RANGE, _MONOTONE_COST)) if monotone else 0.0,
        _ENDING_COST * sum(map(_ending_fault, endings)) / max(len(endings), 1)
        + _STRESS_COST * sum(not word.heard for word in stresses) / max(len(stresses), 1),
    )
    return Intonation(monotone=monotone, endings=tuple(endings), stresses=tuple(stresses)), 1 - lost


def _contour(words: Sequence[RawWord], prosody: ProsodyFeatures) -> Floats:
    """The clean contour of `words`, without what lies between them or well inside a voiceless phone."""
    kept = np.zeros(len(prosody.semitones), np.bool_)
    for word in words:
        kept[word.start : word.end] = True
        sounds = (ipa for syllable in word.pronunciation.syllables for ipa in syllable.ipa)
        for ipa, (start, end) in zip(sounds, word.phone_spans.tolist(), strict=False):
            if ipa.startswith(_VOICELESS):
                kept[start + 2 : end] = False
    frames = slice(words[0].start, words[-1].end)
    return clean_contour(np.where(kept, prosody.semitones, np.nan)[frames], prosody.decibels[frames])


def _heard_tune(words: Sequence[RawWord], prosody: ProsodyFeatures) -> Tune | None:
    """A sentence's final tune, or None if its last two syllables were whispered or creaky."""
    contour = _contour(words, prosody)
    starts = [start for word in words for start in word.syllable_spans[:, 0].tolist()]
    return final_tune(contour) if np.isfinite(contour[starts[-2:][0] - starts[0] :]).any() else None


def _expected_tune(sentence: Sentence, references: Sequence[Template]) -> Tune | None:
    """The sentence type's tune, unless a teacher uses another, which shows that either is natural."""
    for reference in references if sentence.tune else ():
        spans = reference.segmentation.words
        frames = slice(spans[sentence.words[0], 0], spans[sentence.words[-1], 1])
        contour = clean_contour(reference.prosody.semitones[frames], reference.prosody.decibels[frames])
        if final_tune(contour) not in (sentence.tune, None):
            return None
    return sentence.tune


def _stresses(
    words: Sequence[RawWord], prosody: ProsodyFeatures, references: Sequence[Template]
) -> Iterator[StressedWord]:
    shared = [word for word in words if all(each.segmentation.said[word.index] for each in references)]
    indices = [word.index for word in shared]
    readings = [
        (
            each.prosody,
            [each.segmentation.syllables[each.segmentation.layout.syllables(at)] for at in indices],
        )
        for each in references
    ]
    return stressed_words(indices, (prosody, [word.syllable_spans for word in shared]), readings)


def _ending_fault(ending: Ending) -> float:
    """1 for the opposite tune, and a half for a level one."""
    return 0.0 if ending.heard == ending.expected else 0.5 if ending.heard == "level" else 1.0
