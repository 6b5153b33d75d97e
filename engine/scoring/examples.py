"""The good and poor readings of an item that its word checks learn from, and what those checks answer."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

from numpy.typing import NDArray

from engine.acoustic.hearing import Hearing
from engine.arrays import Integers

Origin: TypeAlias = Literal["real", "neural", "formant"]
"""Who spoke: a person, a Piper voice or an eSpeak NG voice."""

Arrays: TypeAlias = dict[str, NDArray[Any]]
"""A fitted model as `numpy.savez` stores it, with no Python objects."""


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
class Example:
    """A reading of some or all of an item's words. An `altered` copy keeps its source's speaker and origin."""

    hearing: Hearing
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
