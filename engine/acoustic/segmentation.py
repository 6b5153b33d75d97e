"""The segmentation of an utterance into words, syllables and phones, in frames."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from engine.arrays import Flags, Integers
from engine.text.script import Pronunciation, Script


@dataclass(frozen=True)
class WordSpans:
    """The (start, end) frames of the syllables and phones of the script's word number `index`.

    Where a word's phones are unknown, any phone-sized segments will do.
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


@dataclass(frozen=True)
class TextLayout:
    """One pronunciation for each word, with syllables and phones numbered through the whole text."""

    pronunciations: tuple[Pronunciation, ...]

    @classmethod
    def default(cls, script: Script) -> "TextLayout":
        """The layout with each word's first pronunciation."""
        return cls(tuple(word.pronunciations[0] for word in script.words))

    @cached_property
    def first_syllable(self) -> Integers:
        """Each word's first syllable, and then the number of syllables."""
        return np.cumsum([0, *(len(word.syllables) for word in self.pronunciations)])

    @cached_property
    def first_phone(self) -> Integers:
        """Each syllable's first phone, and then the number of phones."""
        return np.cumsum([0, *(len(part.phones) for word in self.pronunciations for part in word.syllables)])

    @cached_property
    def word_of_syllable(self) -> Integers:
        return np.repeat(np.arange(len(self.pronunciations)), np.diff(self.first_syllable))

    @cached_property
    def syllable_of_phone(self) -> Integers:
        return np.repeat(np.arange(len(self.first_phone) - 1), np.diff(self.first_phone))

    def syllables(self, word: int) -> slice:
        return slice(int(self.first_syllable[word]), int(self.first_syllable[word + 1]))

    def phones(self, word: int) -> slice:
        syllables = self.syllables(word)
        return slice(int(self.first_phone[syllables.start]), int(self.first_phone[syllables.stop]))


@dataclass(frozen=True)
class Segmentation:
    """The (start, end) frames of all syllables and phones. An omitted word has empty spans."""

    layout: TextLayout
    syllables: Integers
    phones: Integers

    @cached_property
    def words(self) -> Integers:
        first = self.layout.first_syllable
        return np.column_stack([self.syllables[first[:-1], 0], self.syllables[first[1:] - 1, 1]])

    @cached_property
    def said(self) -> Flags:
        """Which words were spoken."""
        said: Flags = self.words[:, 1] > self.words[:, 0]
        return said

    def spans(self) -> list[WordSpans]:
        """The words that were said. Where a word's phones are unknown, its syllables stand for them."""
        words = []
        for index in np.flatnonzero(self.said).tolist():
            syllables, phones = (
                self.syllables[self.layout.syllables(index)],
                self.phones[self.layout.phones(index)],
            )
            words.append(WordSpans(index, syllables, phones if len(phones) else syllables))
        return words

    @classmethod
    def evenly(cls, layout: TextLayout, syllables: Integers) -> "Segmentation":
        """A segmentation that divides each of `syllables` equally among its phones."""
        owner = layout.syllable_of_phone
        place = np.arange(len(owner)) - layout.first_phone[owner]
        shares = (place[:, None] + [0, 1]) / np.diff(layout.first_phone)[owner, None]
        return cls(layout, syllables, _placed(shares, syllables[owner]))

    def with_syllables(self, syllables: Integers) -> "Segmentation":
        """A copy with new syllable spans. Each phone keeps its share of its syllable."""
        owner = self.layout.syllable_of_phone
        old = self.syllables[owner]
        lengths = np.diff(old)
        moved = _placed((self.phones - old[:, :1]) / np.maximum(lengths, 1), syllables[owner])
        phones = np.where(lengths > 0, moved, Segmentation.evenly(self.layout, syllables).phones)
        return replace(self, syllables=syllables, phones=phones)

    def stretched(self, factor: float, frames: int) -> "Segmentation":
        """The segmentation of the same audio, time-stretched by `factor` to `frames` frames."""
        spans = np.rint(self.syllables * factor).astype(np.int64)
        return self.with_syllables(monotonic_spans(spans, self.said[self.layout.word_of_syllable], frames))


def monotonic_spans(spans: Integers, filled: Flags | Sequence[bool], frames: int) -> Integers:
    """Adjust `spans` to be in order, disjoint and within `frames`. Only the `filled` ones have length."""
    ordered, reached, still_to_fit = np.empty_like(spans), 0, int(np.sum(filled))
    for index, ((start, end), is_filled) in enumerate(zip(spans.tolist(), filled, strict=True)):
        if is_filled:
            start = max(min(start, frames - still_to_fit), reached)
            still_to_fit -= 1
            reached = max(min(end, frames - still_to_fit), start + 1)
        ordered[index] = start if is_filled else reached, reached
    return ordered


def _placed(shares: np.ndarray, spans: Integers) -> Integers:
    placed: Integers = spans[:, :1] + np.rint(shares * np.diff(spans)).astype(np.int64)
    return placed
