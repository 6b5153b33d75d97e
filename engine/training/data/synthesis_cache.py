"""A disk cache of synthetic speech, filled in batches."""

import hashlib
import json
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np

from engine.arrays import Samples
from engine.downloads import ModelFolder
from engine.synthesis.stand_ins import ESPEAK_STAND_INS, SyntheticVoices, neural_voices
from engine.synthesis.voices import TimedSpeech, synthesise_many, synthesise_timed
from engine.text.script import Script

_BATCH = 100


class CachedVoices(SyntheticVoices):
    """Synthetic voices whose output is cached on disk.

    Starting a voice costs more than speaking a sentence, so `synthesise` many scripts before asking for each.
    """

    def __init__(self, models: ModelFolder, folder: Path) -> None:
        super().__init__(models)
        folder.mkdir(parents=True, exist_ok=True)
        self._folder = folder

    def neural(self, script: Script, voice: str) -> Samples:
        return self._load(script, voice)[0]

    def formant(self, script: Script, variant: int) -> TimedSpeech:
        return self._load(script, variant)

    def synthesise(self, scripts: Iterable[Script], voice: str | int) -> None:
        """Synthesise and cache the scripts that are not cached yet. They must share a language.

        `voice` is a Piper voice's name or an eSpeak NG variant's number.
        """
        new = list(
            {path: script for script in scripts if not (path := self._path(script, voice)).exists()}.items()
        )
        for start in range(0, len(new), _BATCH):
            paths, batch = zip(*new[start : start + _BATCH], strict=True)
            texts, language = [script.spoken for script in batch], batch[0].language
            if isinstance(voice, int):
                spoken = synthesise_timed(texts, language=language, variant=voice)
            else:
                waveforms = synthesise_many(texts, language=language, voice=voice, models=self._models)
                spoken = [(samples, []) for samples in waveforms]
            for path, (samples, phones) in zip(paths, spoken, strict=True):
                partial = path.with_suffix(".partial.npz")
                np.savez(partial, samples=samples, phones=json.dumps(phones))
                partial.replace(path)

    def synthesise_all(self, scripts: Sequence[Script]) -> None:
        """Cache the scripts in every voice that item preparation uses."""
        names: list[str | int] = [*neural_voices(scripts[0]), *ESPEAK_STAND_INS]
        for voice in names:
            self.synthesise(scripts, voice)

    def _load(self, script: Script, voice: str | int) -> TimedSpeech:
        self.synthesise([script], voice)
        with np.load(self._path(script, voice)) as stored:
            return stored["samples"], [(phone, start) for phone, start in json.loads(str(stored["phones"]))]

    def _path(self, script: Script, voice: str | int) -> Path:
        name = hashlib.sha256(repr((script.spoken, script.language, voice)).encode()).hexdigest()[:24]
        return self._folder / f"{name}.npz"
