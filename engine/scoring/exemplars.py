"""The good and poor examples that an item's word checks are fitted on, and the checks' protocol."""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, Protocol, TypeAlias

import numpy as np

from engine.acoustic.features import UtteranceFeatures
from engine.acoustic.segmentation import WordSpans
from engine.arrays import Arrays, Flags, Floats, Frames, Integers
from engine.text.script import Script

Origin: TypeAlias = Literal["real", "neural", "formant"]
"""Who spoke: a person, a Piper voice or an eSpeak NG voice."""

ENOUGH_SPEAKERS = 8
"""With this many good real speakers of a word, its synthetic and augmented examples are left out."""

_SPEAKER_WEIGHT: dict[Origin, float] = {"real": 1.0, "neural": 0.7, "formant": 0.15}
"""The weight of a speaker of each origin, relative to a person."""


@dataclass(frozen=True, kw_only=True)
class ExampleReading:
    """A recording of some or all of an item's words. An `altered` (augmented) copy keeps its speaker."""

    features: UtteranceFeatures
    words: Sequence[WordSpans]
    speaker: str
    good: bool = True
    origin: Origin = "real"
    altered: bool = False


@dataclass(frozen=True)
class WordEvidence:
    """One scorer's scores for a word and each of its syllables, from 0 to 100. None where it has none.

    A word check's `departure` is the word's unbounded distance beyond its threshold, in logistic widths.
    """

    word: float | None
    syllables: tuple[float | None, ...]
    departure: float | None = None


class WordCheck(Protocol):
    """A scorer that learns each word of an item from examples. `name` is its field in `Evidence`."""

    name: str

    def fit(self, script: Script, examples: Sequence[ExampleReading]) -> Arrays: ...

    def score(
        self, model: Arrays, utterance: UtteranceFeatures, words: Sequence[WordSpans]
    ) -> list[WordEvidence]: ...


@dataclass(frozen=True)
class WordExemplar:
    """One token of a word in one example. `frames` are a check's features of the whole recording."""

    frames: Frames
    spans: WordSpans
    speaker: str
    good: bool = True
    origin: Origin = "real"
    altered: bool = False

    @property
    def is_real(self) -> bool:
        return self.origin == "real" and not self.altered


@dataclass(frozen=True)
class ExemplarSet:
    """The exemplars that one word's model is fitted on. The first is good, and fixes the word's division."""

    exemplars: Sequence[WordExemplar]

    @classmethod
    def of(cls, exemplars: Sequence[WordExemplar]) -> "ExemplarSet":
        """Sort good exemplars first, and keep only real ones if there are enough. One must be good."""
        exemplar_set = cls(sorted(exemplars, key=lambda exemplar: not exemplar.good))
        return (
            exemplar_set.only(exemplar_set.real)
            if exemplar_set.speaker_count(good=True) >= ENOUGH_SPEAKERS
            else exemplar_set
        )

    def only(self, chosen: Flags) -> "ExemplarSet":
        return ExemplarSet(
            [exemplar for exemplar, is_chosen in zip(self.exemplars, chosen, strict=True) if is_chosen]
        )

    def speaker_count(self, *, good: bool) -> int:
        """The number of real speakers with a good, or a poor, exemplar."""
        return self._speaker_counts[good]

    @cached_property
    def _speaker_counts(self) -> Counter[bool]:
        return Counter(
            good for _, good in {(each.speaker, each.good) for each in self.exemplars if each.is_real}
        )

    @cached_property
    def good(self) -> Flags:
        return np.array([exemplar.good for exemplar in self.exemplars])

    @cached_property
    def real(self) -> Flags:
        return np.array([exemplar.is_real for exemplar in self.exemplars])

    @cached_property
    def weights(self) -> Floats:
        """Sample weights. A speaker's exemplars share one weight, so that augmented copies add none."""
        counts = Counter((exemplar.speaker, exemplar.good) for exemplar in self.exemplars)
        return np.array(
            [_SPEAKER_WEIGHT[each.origin] / counts[each.speaker, each.good] for each in self.exemplars],
            np.float32,
        )

    def folds(self, most: int) -> Integers:
        """Each exemplar's cross-validation fold: one for each speaker, up to `most` folds."""
        numbers: dict[str, int] = {}
        return np.array(
            [numbers.setdefault(exemplar.speaker, len(numbers)) % most for exemplar in self.exemplars]
        )


def exemplars_by_word(
    examples: Sequence[ExampleReading], features: Callable[[UtteranceFeatures], Frames]
) -> dict[int, ExemplarSet]:
    """The `ExemplarSet` of each word that has a good example, by its place in the script."""
    exemplars = defaultdict(list)
    for example in examples:
        frames = features(example.features)
        for spans in example.words:
            exemplar = WordExemplar(
                frames, spans, example.speaker, example.good, example.origin, example.altered
            )
            exemplars[spans.index].append(exemplar)
    return {
        index: ExemplarSet.of(said) for index, said in exemplars.items() if any(each.good for each in said)
    }
