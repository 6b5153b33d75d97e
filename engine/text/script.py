"""A text as it should be spoken."""

from dataclasses import dataclass
from functools import cached_property

from engine.text.phones import Phones, is_vowel


@dataclass(frozen=True)
class SpokenSyllable:
    """`phones` are ARPAbet without stress in English and IPA elsewhere; `ipa` has one entry for each.

    `stress` is 1 for the main stress, 2 for a secondary one and 0 for none.
    """

    text: str
    phones: tuple[str, ...]
    ipa: tuple[str, ...]
    stress: int


@dataclass(frozen=True)
class Pronunciation:
    """One right way to say a written word. `guessed` is true where no dictionary vouches for it."""

    syllables: tuple[SpokenSyllable, ...]
    guessed: bool = False

    @cached_property
    def phones(self) -> tuple[str, ...]:
        return tuple(phone for syllable in self.syllables for phone in syllable.phones)

    @property
    def arpabet(self) -> Phones:
        """The phones of an English word, each vowel with its stress digit."""
        return tuple(
            f"{phone}{syllable.stress}" if is_vowel(phone) else phone
            for syllable in self.syllables
            for phone in syllable.phones
        )


@dataclass(frozen=True)
class WrittenWord:
    """A word as typed, where it starts in the text, and its right readings, the most usual first.

    `ends_phrase` is true before punctuation at which a reader may pause.
    """

    text: str
    offset: int
    pronunciations: tuple[Pronunciation, ...]
    ends_phrase: bool = False


@dataclass(frozen=True)
class Script:
    """What a learner is asked to read. `language` is a tidy tag such as `en`, `en-GB` or `de`.

    `spoken` is the text for a synthetic voice: numbers and abbreviations written out, punctuation kept.
    `phonetic` is the same for Piper alone, with each fixed or amended pronunciation as `[[IPA]]`.
    """

    text: str
    language: str
    words: tuple[WrittenWord, ...]
    spoken: str = ""
    phonetic: str = ""

    @property
    def is_english(self) -> bool:
        return self.language.partition("-")[0] == "en"

    @property
    def has_sounds(self) -> bool:
        """False where some syllable's sounds are unknown, so that no synthetic voice can read the text."""
        return all(syllable.phones for word in self.words for syllable in word.pronunciations[0].syllables)
