"""Splices: simulated errors for any language, where a long syllable is replaced by one from other speech."""

import numpy as np

from engine.arrays import Samples
from engine.audio.timebase import SAMPLE_RATE

LONG_SYLLABLE_SECONDS = 0.2
_FADE = np.linspace(0, 1, SAMPLE_RATE // 200, dtype=np.float32)
"""A 5 ms cross-fade, which avoids clicks at the joins."""


def splice(samples: Samples, place: slice, piece: Samples) -> Samples:
    """Replace `samples[place]` with `piece`, scaled to the same level."""
    old, fade = samples[place], len(_FADE)
    new = piece * (old.std() / max(piece.std(), 1e-6))
    new[:fade] = new[:fade] * _FADE + old[:fade] * _FADE[::-1]
    new[-fade:] = new[-fade:] * _FADE[::-1] + old[-fade:] * _FADE
    return np.concatenate([samples[: place.start], new, samples[place.stop :]], dtype=np.float32)
