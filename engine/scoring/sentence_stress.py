"""Sentence stress: the words that a teacher's reference makes prominent, and whether the learner does too."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from engine.acoustic.features import ProsodyFeatures
from engine.arrays import Floats, Integers
from engine.audio.contour import clean_contour
from engine.quantiles import median, quantile
from engine.result import StressedWord

_FEWEST_WORDS = 4
_SEMITONES, _DECIBELS, _LOG_DURATION = 2.5, 4.0, 0.45
"""One unit of prominence in each cue: about its standard deviation among a native sentence's words."""
_STRESSED_FROM = 0.6
_HEARD_FROM = -0.05
"""Natives differ in how much they stress a word, so one as prominent as its sentence's median passes."""


def prominence(prosody: ProsodyFeatures, words: Sequence[Integers]) -> Floats:
    """How far each word of a sentence stands above the median word, in pitch, level and duration: (words,).

    Each of `words` holds its syllables' (start, end) frames. Half of the downward drift of pitch and level
    is removed, or the first word would always lead.
    """
    first, last = words[0][0, 0], words[-1][-1, 1]
    level = prosody.decibels[first:last]
    contour = clean_contour(prosody.semitones[first:last], level)
    cues, quietest = np.zeros((len(words), 3), np.float32), level.min()
    for cue, syllables in zip(cues, words, strict=True):
        frames = slice(syllables[0, 0] - first, syllables[-1, 1] - first)
        voiced = contour[frames][np.isfinite(contour[frames])]
        cue[0] = quantile(voiced, 0.8) / _SEMITONES if len(voiced) else 0
        cue[1] = level[frames].max(initial=quietest) / _DECIBELS
        cue[2] = math.log(max(1, *(end - start for start, end in syllables.tolist()))) / _LOG_DURATION
    places = np.arange(len(words)) - (len(words) - 1) / 2
    drift = np.minimum(places @ cues[:, :2] / (places @ places), 0)
    cues[:, :2] -= np.outer(places, drift) / 2
    cues[-1, 2] = min(cues[-1, 2], cues[:-1, 2].max())  # The last word is long, stressed or not.
    standing = (cues - np.array([median(cue) for cue in cues.T])) @ np.array([0.5, 0.3, 0.2], np.float32)
    return np.asarray(standing - median(standing), np.float32)


def stressed_words(
    indices: Sequence[int],
    learner: tuple[ProsodyFeatures, Sequence[Integers]],
    references: Sequence[tuple[ProsodyFeatures, Sequence[Integers]]],
) -> Iterator[StressedWord]:
    """The words of one sentence that the `references` stress on average, judged in the `learner`'s reading.

    `indices` are the words' places in the script. Each reading is given as `prominence` takes it.
    """
    if len(indices) < _FEWEST_WORDS or not references:
        return
    shown = np.mean([prominence(*reference) for reference in references], axis=0)
    for index, theirs, ours in zip(indices, shown, prominence(*learner), strict=True):
        if theirs >= _STRESSED_FROM:
            yield StressedWord(word=index, heard=bool(ours >= _HEARD_FROM))
