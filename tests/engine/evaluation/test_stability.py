import numpy as np
import pytest

from engine.audio.decode import decode
from engine.evaluation.stability import _FORMATS, _encode


@pytest.mark.parametrize("saved_as", _FORMATS, ids=str)
def test_each_format_keeps_the_sound(saved_as):
    tone = (0.3 * np.sin(2 * np.pi * 440 * np.arange(40_123) / 16_000)).astype(np.float32)
    heard = decode(_encode(tone, *saved_as))
    assert len(heard) == pytest.approx(len(tone), abs=1600)
    assert np.abs(np.fft.rfft(heard, 16_000)).argmax() == 440
