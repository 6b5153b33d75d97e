"""The model voice's clearest reading of a text. Piper blurs a sound in about one English item in ten."""

from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

from engine.arrays import Samples
from engine.assessor import Assessor
from engine.audio.playback import encode_wav
from engine.errors import MissingVoice
from engine.preparation.item import PreparedItem
from engine.result import GOOD_FROM, Assessment
from engine.synthesis.voices import voices_for
from engine.text.script import Script

SHORT_CHARACTERS = 200
"""A voice speaks this much in a second or two. A longer text is read only once."""
_STRETCHES = (1.0, 1.15, 0.9, 1.3)


class ModelReading(NamedTuple):
    voice: str
    samples: Samples
    result: Assessment


def passes(result: Assessment) -> bool:
    """Whether a reading scores as good, with no word wrong or omitted."""
    is_good = result.scores is not None and result.scores.overall >= GOOD_FROM
    return is_good and all(word.verdict in ("good", "fair") for word in result.words)


def clearest_reading(script: Script, speak: Callable[..., Samples], assessor: Assessor) -> ModelReading:
    """The first reading that `passes`, of each English voice at each pace, or else the one that scores best.

    `speak` is `synthesise_script` for `script`. Raises `MissingVoice` only for the first voice.
    """
    item, readings = PreparedItem(script=script, model_version=assessor.model_version), list[ModelReading]()
    for voice in voices_for(script.language):
        with suppress(*([MissingVoice] if readings else [])):
            for stretch in _STRETCHES:
                samples = speak(voice=voice, stretch=stretch)
                readings.append(ModelReading(voice, samples, assessor.assess_item(encode_wav(samples), item)))
                if passes(readings[-1].result):
                    return readings[-1]
    return max(readings, key=lambda each: each.result.scores.overall if each.result.scores else 0)
