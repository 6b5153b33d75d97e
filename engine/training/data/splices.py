"""Known errors for any language: a long syllable is replaced by one from another sentence."""

import numpy as np

from engine.arrays import Samples
from engine.audio.timebase import SAMPLE_RATE

LONG_SYLLABLE_SECONDS = 0.2
_FADE = np.linspace(0, 1, SAMPLE_RATE // 200, dtype=np.float32)
"""5 ms, so that a join makes no click."""


def splice(samples: Samples, place: slice, piece: Samples) -> Samples:
    """`samples` with `piece` for `samples[place]`, and as loud as that was."""
    old, fade = samples[place], len(_FADE)
    new = piece * (old.std() / max(piece.std(), 1e-6))
    new[:fade] = new[:fade] * _FADE + old[:fade] * _FADE[::-1]
    new[-fade:] = new[-fade:] * _FADE[::-1] + old[-fade:] * _FADE
    return np.concatenate([samples[: place.start], new, samples[place.stop :]], dtype=np.float32)
