"""One recording on the test bench, and what can be observed about it."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias

from numpy.random import Generator

from engine.acoustic.features import UtteranceFeatures
from engine.arrays import Samples
from engine.assess import Assessor, FixedPhones
from engine.audio.decode import AudioSource, decode
from engine.audio.playback import encode_wav
from engine.audio.recording import Recording
from engine.evaluation.figures import Unit, mean
from engine.manifest import Row
from engine.result import Assessment, Word


class CachingAssessor(Assessor):
    """An assessor that keeps the last file's encoding, since each is scored against many texts."""

    _last: tuple[AudioSource, tuple[Recording, UtteranceFeatures]] | None = None

    def _listen(self, audio: AudioSource) -> tuple[Recording, UtteranceFeatures]:
        if isinstance(audio, bytes):
            return super()._listen(audio)
        if self._last is None or self._last[0] != audio:
            self._last = audio, super()._listen(audio)
        return self._last[1]


@dataclass(frozen=True)
class ProbeMetric:
    """`statistic` takes one array for each value of this measure's observations."""

    name: str
    statistic: Callable[..., float] = mean
    unit: Unit = "percent"


Observation: TypeAlias = tuple[ProbeMetric, *tuple[Any, ...]]
Probe: TypeAlias = Callable[["ProbeContext"], Iterator[Observation]]


@dataclass(frozen=True)
class ProbeContext:
    """`other_texts` are sentences that this recording does not hold."""

    assessor: Assessor
    row: Row
    other_texts: Sequence[str]
    rng: Generator

    @cached_property
    def result(self) -> Assessment:
        """The row as it stands."""
        return self.against(self.row.text, self.row.phones)

    @cached_property
    def samples(self) -> Samples:
        return decode(self.row.audio)

    def against(self, text: str, phones: FixedPhones | None = None) -> Assessment:
        return self.assessor.assess(self.row.audio, text, language=self.row.language, phones=phones)

    def altered(self, samples: Samples) -> Assessment:
        """The row's text against another sound."""
        sound = encode_wav(samples / abs(samples).max())
        return self.assessor.assess(sound, self.row.text, language=self.row.language, phones=self.row.phones)

    def other_text(self) -> str:
        return self.other_texts[int(self.rng.integers(len(self.other_texts)))]

    @property
    def draws(self) -> int:
        """How many changed texts to try: one for a sentence, more for a paragraph."""
        return 1 + len(self.result.words) // 20


def is_flagged(word: Word) -> bool:
    return word.verdict in ("wrong", "omitted")


def overall_score(result: Assessment) -> int:
    """A refused recording scores 0."""
    return result.scores.overall if result.scores else 0
