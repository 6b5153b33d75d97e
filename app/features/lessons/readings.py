"""Pronunciation variants of an item's words, for a teacher to view and pin."""

from collections.abc import Sequence
from dataclasses import dataclass

from app.core.errors import Invalid
from app.core.prompt import FixedPhones
from engine import Amendment
from engine.api.languages import checked_language
from engine.api.readings import fixable_readings
from engine.api.text import PHONES, Pronunciation, headword, is_headword, is_vowel, read_text, strip_stress


@dataclass(frozen=True)
class PronunciationOption:
    pronunciation: Pronunciation
    notation: str

    @property
    def ipa(self) -> str:
        """IPA transcription with syllable dots and a primary stress mark."""
        syllables = self.pronunciation.syllables
        marked = (("ˈ" if s.stress == 1 and len(syllables) > 1 else ".") + "".join(s.ipa) for s in syllables)
        return "".join(marked).strip(".")


@dataclass(frozen=True)
class WordVariants:
    """A word's variants. `fixed` is the pinned one, and `guessed` marks an unpinned word that needs G2P."""

    text: str
    readings: tuple[PronunciationOption, ...]
    fixed: str
    guessed: bool
    is_english: bool

    @property
    def headword(self) -> str | None:
        """The word's lexicon key, or None for a number or a compound."""
        return word if is_headword(word := headword(self.text)) else None

    @property
    def has_custom_variant(self) -> bool:
        """Whether the pinned pronunciation is none of the listed variants."""
        return bool(self.fixed) and all(reading.notation != self.fixed for reading in self.readings)


def word_variants(
    text: str, language: str, phones: FixedPhones | None = None, amendments: Sequence[Amendment] = ()
) -> list[WordVariants]:
    # A saved item stays editable even if the limit on words is lowered later.
    unfixed = None if phones is None else [None] * len(phones)
    words = read_text(
        text, language=language, phones=unfixed, amendments=amendments, max_words=len(text)
    ).words
    return [
        WordVariants(
            word.text,
            tuple(
                PronunciationOption(each, notation)
                for notation, each in fixable_readings(word, language).items()
            ),
            " ".join(fixed or ()),
            guessed=not fixed and word.pronunciations[0].guessed,
            is_english=checked_language(language) == "en",
        )
        for word, fixed in zip(words, phones or [None] * len(words), strict=True)
    ]


def parse_pinned(words: Sequence[WordVariants], typed: Sequence[str]) -> FixedPhones | None:
    """Parse one line per word: ARPAbet, or else pinyin or IPA, which `read_text` checks. It may be empty."""
    fixed = [
        _parse(word.text, line) if word.is_english else line.split() or None
        for word, line in zip(words, typed, strict=True)
    ]
    return fixed if any(fixed) else None


def _parse(word: str, line: str) -> list[str] | None:
    phones = line.upper().replace(",", " ").split()
    for phone in phones:
        if strip_stress(phone) not in PHONES:
            raise Invalid(f"“{phone}” in “{word}” is not a sound's code. Use codes such as S IH1 R SH AH0.")
        if is_vowel(phone) and len(phone) != len(strip_stress(phone)) + 1:
            raise Invalid(
                f"Write one digit after {strip_stress(phone)} in “{word}”: 1 if it is stressed, or 0."
            )
        if not is_vowel(phone) and phone != strip_stress(phone):
            raise Invalid(f"Only vowels take a digit. Write {strip_stress(phone)} in “{word}”.")
    if phones and not any(map(is_vowel, phones)):
        raise Invalid(f"“{word}” needs a vowel.")
    return phones or None
