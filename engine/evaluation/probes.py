"""The types that probes share.

A probe is a function that runs one experiment on one recording, such as scoring it against an edited text,
and yields observations. `suite.probe_figures` aggregates them into figures.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeAlias

from numpy.random import Generator

from engine.acoustic.features import UtteranceFeatures
from engine.acoustic.inventory import PhoneInventory
from engine.arrays import Samples
from engine.assess import FixedPhones, Pipeline
from engine.assessor import Assessor
from engine.audio.decode import AudioSource, decode
from engine.audio.playback import encode_wav
from engine.audio.recording import Recording
from engine.evaluation.figures import Unit, mean
from engine.manifest import Row
from engine.preparation.item import PreparedItem
from engine.result import Assessment, Word
from engine.scoring.phone.evidence import Recognition
from engine.scoring.phone.scorer import PhoneScorer
from engine.text.frontend import read_text
from engine.text.script import Script


class _CachingPhoneScorer(PhoneScorer):
    _last: tuple[UtteranceFeatures, Recognition] | None = None

    def recognise(self, utterance: UtteranceFeatures, inventory: PhoneInventory) -> Recognition:
        if self._last is None or self._last[0] is not utterance or self._last[1].inventory is not inventory:
            self._last = utterance, super().recognise(utterance, inventory)
        return self._last[1]


class CachingPipeline(Pipeline):
    """A pipeline that keeps the last file's features, since each file is scored against many texts."""

    _phone_scorer_class: type[PhoneScorer] = _CachingPhoneScorer
    _last: tuple[AudioSource, tuple[Recording, UtteranceFeatures]] | None = None

    def analyse(self, audio: AudioSource) -> tuple[Recording, UtteranceFeatures]:
        if isinstance(audio, bytes):
            return super().analyse(audio)
        if self._last is None or self._last[0] != audio:
            self._last = audio, super().analyse(audio)
        return self._last[1]


class CachingAssessor(Assessor):
    """An assessor on a `CachingPipeline`."""

    _pipeline_class: type[Pipeline] = CachingPipeline


@dataclass(frozen=True)
class ProbeMetric:
    """A metric that a probe reports. `statistic` gets one column for each value of an observation.

    With `lists_worst`, the last column names a group, and the five groups that do worst get figures too.
    """

    name: str
    statistic: Callable[..., float] = mean
    unit: Unit = "percent"
    lists_worst: bool = False


Observation: TypeAlias = tuple[ProbeMetric, *tuple[Any, ...]]
"""One case of a metric: the metric, followed by the case's values."""
Probe: TypeAlias = Callable[["ProbeContext"], Iterator[Observation]]


@dataclass(frozen=True)
class ProbeContext:
    """The input of a probe: one manifest row and the assessor under test.

    `other_texts` are sentences that the recording does not contain. `item` is the row's text with references,
    where those are under test.
    """

    assessor: Assessor
    row: Row
    other_texts: Sequence[str]
    rng: Generator
    item: PreparedItem | None = None

    @cached_property
    def result(self) -> Assessment:
        """The assessment of the unmodified row."""
        return (
            self.assess_script(self.script) if self.item else self.assess_text(self.row.text, self.row.phones)
        )

    @cached_property
    def script(self) -> Script:
        return read_text(self.row.text, language=self.row.language, phones=self.row.phones)

    def assess_script(self, script: Script) -> Assessment:
        """Assess the row's audio against a text whose pronunciations have been changed."""
        item = self.item or PreparedItem(script=script, model_version=self.assessor.model_version)
        return self.assessor.assess_item(self.row.audio, replace(item, script=script))

    @cached_property
    def samples(self) -> Samples:
        return decode(self.row.audio)

    def assess_text(self, text: str, phones: FixedPhones | None = None) -> Assessment:
        """Assess the row's audio against `text`."""
        return self.assessor.assess(self.row.audio, text, language=self.row.language, phones=phones)

    def assess_samples(self, samples: Samples) -> Assessment:
        """Assess `samples`, peak-normalised, against the row's text."""
        wav = encode_wav(samples / abs(samples).max())
        return self.assessor.assess(wav, self.row.text, language=self.row.language, phones=self.row.phones)

    def other_text(self) -> str:
        """A random one of `other_texts`."""
        return self.other_texts[int(self.rng.integers(len(self.other_texts)))]

    @property
    def edit_count(self) -> int:
        """The number of text edits to try: one for a sentence, more for a paragraph."""
        return 1 + len(self.result.words) // 20


def is_flagged(word: Word) -> bool:
    """Whether the word is reported as an error."""
    return word.verdict in ("wrong", "omitted")


def overall_score(result: Assessment) -> int:
    """The overall score, or 0 for a refused recording."""
    return result.scores.overall if result.scores else 0
