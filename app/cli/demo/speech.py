"""Synthesises the demo's recordings."""

from collections.abc import Sequence

import numpy as np
from scipy.signal import resample_poly

from app.cli.demo.script import ScriptedReading
from engine.api.audio import Samples, encode_wav
from engine.api.models import ModelFolder
from engine.api.synthesis import synthesise_many, voices_for

_SPEED_PERCENT = (104, 96, 108, 100, 112, 93, 106)
"""Speed perturbation, which makes one synthetic voice sound like several speakers."""


class DemoSpeech:
    """The recordings as WAV. The teacher and every fifth learner have the male voice, the rest the female."""

    def __init__(
        self, models: ModelFolder, teachers: Sequence[str], readings: Sequence[ScriptedReading]
    ) -> None:
        self._woman, self._man = voices_for("en")
        wanted = {(self._man, text) for text in teachers} | {
            (self._voice(each), each.spoken) for each in readings
        }
        self._samples: dict[tuple[str, str], Samples] = {}
        for voice in (self._woman, self._man):
            lines = sorted(line for line in wanted if line[0] == voice)
            spoken = synthesise_many([text for _, text in lines], voice=voice, models=models)
            self._samples.update(zip(lines, spoken, strict=True))

    def of_teacher(self, text: str) -> bytes:
        return encode_wav(self._samples[self._man, text])

    def of_pupil(self, reading: ScriptedReading) -> bytes:
        speed = _SPEED_PERCENT[reading.pupil.number % len(_SPEED_PERCENT)]
        samples = self._samples[self._voice(reading), reading.spoken]
        return encode_wav(resample_poly(samples, 100, speed).astype(np.float32))

    def _voice(self, reading: ScriptedReading) -> str:
        return self._man if reading.pupil.number % 5 == 0 else self._woman
