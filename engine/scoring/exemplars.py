"""The good and poor readings of an item that its word checks learn from, and what those checks answer."""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, Protocol, TypeAlias

import numpy as np

from engine.acoustic.features import UtteranceFeatures
from engine.arrays import Arrays, Flags, Floats, Frames, Integers
from engine.text.script import Script

Origin: TypeAlias = Literal["real", "neural", "formant"]
"""Who spoke: a person, a Piper voice or an eSpeak NG voice."""
"""A fitted model as `numpy.savez` stores it, with no Python objects."""

ENOUGH_SPEAKERS = 8
"""With this many people saying a word well, its synthetic and altered examples are left out."""

_SPEAKER_WEIGHT: dict[Origin, float] = {"real": 1.0, "neural": 0.7, "formant": 0.15}
"""What a speaker counts for beside a person."""


@dataclass(frozen=True)
class WordSpans:
    """Where the script's word number `index` lies in a recording, as rows of (start, end) frames.

    Where a word's phones are unknown, any phone-sized pieces of it will do.
    """

    index: int
    syllables: Integers
    phones: Integers

    @property
    def start(self) -> int:
        return int(self.syllables[0, 0])

    @property
    def end(self) -> int:
        return int(self.syllables[-1, 1])


@dataclass(frozen=True, kw_only=True)
class ExampleReading:
    """A reading of some or all of an item's words. An `altered` copy keeps its speaker and origin."""

    hearing: UtteranceFeatures
    words: Sequence[WordSpans]
    speaker: str
    good: bool = True
    origin: Origin = "real"
    altered: bool = False


@dataclass(frozen=True)
class WordEvidence:
    """A check's opinion of a word and of each of its syllables, from 0 to 100. None where it has none."""

    word: float | None
    syllables: tuple[float | None, ...]


class WordCheck(Protocol):
    """A scorer that learns each word of an item from examples. `name` is its field in `Evidence`."""

    name: str

    def fit(self, script: Script, examples: Sequence[ExampleReading]) -> Arrays: ...

    def score(
        self, model: Arrays, hearing: UtteranceFeatures, words: Sequence[WordSpans]
    ) -> list[WordEvidence]: ...


@dataclass(frozen=True)
class WordExemplar:
    """One word in one example. `frames` are a check's features of the whole recording."""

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
    """The sayings that one word is learned from. The first is good, and sets how the word divides."""

    sayings: Sequence[WordExemplar]

    @classmethod
    def of(cls, sayings: Sequence[WordExemplar]) -> "ExemplarSet":
        """Real sayings take over once there are enough of them. At least one of `sayings` is good."""
        panel = cls(sorted(sayings, key=lambda saying: not saying.good))
        return panel.only(panel.real) if panel.people(good=True) >= ENOUGH_SPEAKERS else panel

    def only(self, chosen: Flags) -> "ExemplarSet":
        return ExemplarSet(
            [saying for saying, is_chosen in zip(self.sayings, chosen, strict=True) if is_chosen]
        )

    def people(self, *, good: bool) -> int:
        return self._people[good]

    @cached_property
    def _people(self) -> Counter[bool]:
        return Counter(
            good for _, good in {(each.speaker, each.good) for each in self.sayings if each.is_real}
        )

    @cached_property
    def good(self) -> Flags:
        return np.array([saying.good for saying in self.sayings])

    @cached_property
    def real(self) -> Flags:
        return np.array([saying.is_real for saying in self.sayings])

    @cached_property
    def weights(self) -> Floats:
        """A speaker's sayings share that speaker's worth, so that copies add variety but no authority."""
        counts = Counter((saying.speaker, saying.good) for saying in self.sayings)
        return np.array(
            [_SPEAKER_WEIGHT[each.origin] / counts[each.speaker, each.good] for each in self.sayings],
            np.float32,
        )

    def folds(self, most: int) -> Integers:
        """A fold for each saying. Each speaker has their own, unless there are more than `most` speakers."""
        numbers: dict[str, int] = {}
        return np.array([numbers.setdefault(saying.speaker, len(numbers)) % most for saying in self.sayings])


def exemplars_by_word(
    examples: Sequence[ExampleReading], features: Callable[[UtteranceFeatures], Frames]
) -> dict[int, ExemplarSet]:
    """A panel for each word that some good example says, by its place in the script."""
    sayings = defaultdict(list)
    for example in examples:
        frames = features(example.hearing)
        for spans in example.words:
            saying = WordExemplar(
                frames, spans, example.speaker, example.good, example.origin, example.altered
            )
            sayings[spans.index].append(saying)
    return {index: ExemplarSet.of(said) for index, said in sayings.items() if any(each.good for each in said)}
