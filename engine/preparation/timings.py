"""The public types for reference timings and alignments. All times are seconds in the uploaded files."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, TypeAlias

from engine.result import Seconds

if TYPE_CHECKING:  # The decoder is slow to import, and `engine` offers these names at once.
    from engine.audio.decode import AudioSource

Span: TypeAlias = tuple[Seconds, Seconds]

Progress: TypeAlias = Callable[[float], None]
"""A callback that receives the finished share of a preparation, from 0 to 1."""


@dataclass(frozen=True)
class TimedReference:
    """A reference with a teacher's own timing: for each written word, the span of each of its syllables."""

    audio: "AudioSource"
    syllables: Sequence[Sequence[Span]]


@dataclass(frozen=True, kw_only=True)
class SyllableTiming:
    """Where a syllable lies in a recording."""

    text: str
    start: Seconds
    end: Seconds


@dataclass(frozen=True, kw_only=True)
class WordTiming:
    """Where a written word lies in a recording. One that was not found there has no length."""

    text: str
    start: Seconds
    end: Seconds
    syllables: tuple[SyllableTiming, ...]


@dataclass(frozen=True, kw_only=True)
class FrequencyScale:
    """A word's scale and mel, each from 0 to 1 at the frequencies in `hertz`. `name` is mel or adaptive."""

    name: str
    hertz: tuple[float, ...]
    warped: tuple[float, ...]
    mel: tuple[float, ...]


@dataclass(frozen=True, kw_only=True)
class Alignment:
    """An attempt laid beside the reference that it is most like.

    `reference` is that one's place among the item's references, or None for a synthetic stand-in. `path` is
    the warping path as (reference, attempt) times. The other fields have an entry for each written word.
    """

    reference: int | None
    path: tuple[tuple[Seconds, Seconds], ...]
    reference_words: tuple[WordTiming, ...]
    attempt_words: tuple[WordTiming, ...]
    scales: tuple[FrequencyScale | None, ...]
