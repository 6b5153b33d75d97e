"""The result of the text frontend: a text's words, pronunciations and syllables."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from engine.text.phones import Phones, is_vowel


@dataclass(frozen=True)
class SpokenSyllable:
    """One syllable: its letters, phones and stress (1 primary, 2 secondary, 0 none).

    `phones` are ARPAbet without stress digits in English, and IPA elsewhere. `ipa` has one entry for each.
    In Mandarin, `tone` is the tone as spoken (5 is neutral) and `romanised` is the pinyin.
    """

    text: str
    phones: tuple[str, ...]
    ipa: tuple[str, ...]
    stress: int
    tone: int | None = None
    romanised: str | None = None

    @property
    def offglide(self) -> int | None:
        """The index of the weak vowel that ends “fire” or “hour”, and makes no syllable of its own."""
        pairs = enumerate(pairwise(self.phones), 1)
        return next((place for place, (a, b) in pairs if a in ("AY", "AW") and b in ("ER", "AH")), None)


@dataclass(frozen=True)
class Pronunciation:
    """One accepted pronunciation of a written word. `guessed` is true where it is unreliable G2P output."""

    syllables: tuple[SpokenSyllable, ...]
    guessed: bool = False

    @cached_property
    def phones(self) -> tuple[str, ...]:
        return tuple(phone for syllable in self.syllables for phone in syllable.phones)

    @property
    def arpabet(self) -> Phones:
        """The phones of an English word, each vowel with its stress digit."""
        return tuple(
            f"{phone}{0 if place == syllable.offglide else syllable.stress}" if is_vowel(phone) else phone
            for syllable in self.syllables
            for place, phone in enumerate(syllable.phones)
        )


@dataclass(frozen=True)
class WrittenWord:
    """A word as typed, its character offset in the text, and its pronunciations, the most usual first.

    `ends_phrase` is true before punctuation at which a reader may pause. In a heteronym such as “read”, the
    first `in_sense` pronunciations are those of this sentence; it is 0 where there is no telling.
    """

    text: str
    offset: int
    pronunciations: tuple[Pronunciation, ...]
    ends_phrase: bool = False
    in_sense: int = 0


@dataclass(frozen=True)
class Script:
    """The prompt that a learner reads. `language` is a normalised tag such as `en`, `en-GB` or `de`.

    `spoken` is the normalised text for TTS, with punctuation kept. `phonetic` is the same for Piper, with
    each fixed or amended pronunciation as `[[IPA]]`. Outside English, `espeak_input` is the same for
    eSpeak NG, with its own phoneme names in the brackets, and Mandarin as numbered pinyin.
    """

    text: str
    language: str
    words: tuple[WrittenWord, ...]
    spoken: str = ""
    phonetic: str = ""
    espeak_input: str = ""

    @property
    def is_english(self) -> bool:
        return self.language.partition("-")[0] == "en"

    @property
    def has_sounds(self) -> bool:
        """Whether every syllable has phones. Without them no TTS voice can read the text."""
        return all(syllable.phones for word in self.words for syllable in word.pronunciations[0].syllables)
