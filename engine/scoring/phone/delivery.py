"""Fluency and prosody from timing and word stress, for the languages that have no rated learners."""

from collections.abc import Sequence

import numpy as np

from engine.arrays import Floats
from engine.audio.timebase import to_frames
from engine.scoring.phone.evidence import GopEvidence
from engine.scoring.raw_scores import RawWord

_BRISK_SYLLABLE_FRAMES = to_frames(0.26)
"""Natives read at this pace or faster, and get no more credit for speed."""
_FULL_SYLLABLES = 8
"""A text of a word or two is said slowly by anyone, so its pace counts in proportion up to this length."""
_PUNCTUATION_PAUSE_FRAMES = to_frames(0.8)
_MISPLACED_STRESS_COST = 0.3
"""The share of prosody that is lost where every word's stress is misplaced."""


def timing_features(evidence: GopEvidence) -> Floats:
    """Slowness, the share of pauses and the longest pause: each 0 for a fluent reading."""
    alignment = evidence.alignment
    syllables = sum(len(word.pronunciation.syllables) for word in alignment.words)
    speech = np.diff(alignment.spans).sum()
    firsts = evidence.word_starts[1:]
    allowed = [
        _PUNCTUATION_PAUSE_FRAMES * evidence.script.words[word.index].ends_phrase for word in alignment.words
    ]
    pauses = np.maximum(alignment.spans[firsts, 0] - alignment.spans[firsts - 1, 1] - allowed[:-1], 0)
    slowness = max(0, np.log(speech / syllables / _BRISK_SYLLABLE_FRAMES))
    weight = np.clip((syllables - 3) / (_FULL_SYLLABLES - 3), 0, 1) * (len(alignment.words) > 2)
    longest = np.sort(pauses)[-1 - len(pauses) // 30 :].mean() if len(pauses) else 0
    return np.array(
        [weight * slowness, pauses.sum() / (pauses.sum() + speech), np.log1p(longest / 10)], np.float32
    )


def delivery_scores(evidence: GopEvidence, losses: Floats) -> tuple[float, float]:
    """Fluency and prosody out of 100. `losses` is (features, 2): the points that each feature costs."""
    fluency, prosody = np.clip(100 - timing_features(evidence) @ losses, 0, 100).tolist()
    return fluency, prosody


def stress_share(words: Sequence[RawWord]) -> float:
    """The share of the prosody score that is left after the words whose stress was heard elsewhere."""
    misplaced = [
        word.pronunciation.syllables[word.stressed].stress != 1
        for word in words
        if word.stressed is not None and any(each.stress == 1 for each in word.pronunciation.syllables)
        if len(word.pronunciation.syllables) > 1
    ]
    return 1 - _MISPLACED_STRESS_COST * sum(misplaced) / max(len(misplaced), 1)
