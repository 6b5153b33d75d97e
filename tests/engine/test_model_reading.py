from types import SimpleNamespace

import numpy as np
import pytest

from engine.errors import MissingVoice
from engine.model_reading import clearest_reading
from engine.synthesis.voices import voices_for
from engine.text.frontend import read_text

FIRST, SECOND = voices_for("en")


def choose(scores, *, missing=()):
    """The chosen reading's voice and score, and the number of readings, where they score `scores` in turn."""
    waiting = list(scores)

    def speak(voice, stretch):
        if voice in missing:
            raise MissingVoice(voice)
        return np.zeros(round(100 * stretch), np.float32)

    def assess_item(*_):
        return SimpleNamespace(scores=SimpleNamespace(overall=waiting.pop(0)), words=())

    assessor = SimpleNamespace(model_version="", assess_item=assess_item)
    reading = clearest_reading(read_text("job"), speak, assessor)
    return reading.voice, reading.result.scores.overall, len(scores) - len(waiting)


def test_the_voices_read_again_only_until_a_reading_passes():
    assert choose([80, 99]) == (FIRST, 80, 1)
    assert choose([59, 60, 79, 70, 90, 99]) == (SECOND, 90, 5)


def test_where_none_passes_the_best_is_kept():
    assert choose([10, 70, 20, 30, 40, 50, 60, 5]) == (FIRST, 70, 8)


def test_only_the_first_voice_is_needed():
    assert choose([10, 70, 20, 30], missing=[SECOND]) == (FIRST, 70, 4)
    with pytest.raises(MissingVoice):
        choose([90], missing=[FIRST])
