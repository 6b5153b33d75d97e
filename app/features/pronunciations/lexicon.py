"""A teacher's pronunciation lexicon: the dictionary's variants with the teacher's overrides."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from sqlalchemy.orm import Session

from app.features.lessons.readings import PronunciationOption
from app.features.pronunciations import scope
from app.models.accounts import User
from app.models.pronunciations import OverrideKind, PronunciationOverride
from engine.api.text import (
    Phones,
    Pronunciation,
    amended_pronunciations,
    headwords_in,
    is_initialism,
    pronounce,
    syllabify_written_word,
)
from engine.api.variants import TeacherVocabulary, VariantModel


@dataclass(frozen=True)
class LexiconEntry:
    """One pronunciation variant of a word.

    `status` is an override kind, `dictionary`, `guess` (from G2P), `replaced` or `proposed`. `sounds_like`
    names a homophone of an accepted variant.
    """

    word: str
    spelling: str
    phones: Phones
    status: str
    decision_id: int | None = None
    sounds_like: str | None = None

    @cached_property
    def reading(self) -> PronunciationOption:
        syllables = syllabify_written_word(self.word, [(self.word, self.phones)], is_british=False)
        return PronunciationOption(Pronunciation(syllables), " ".join(self.phones))


@dataclass(frozen=True)
class TeacherLexicon:
    """The words of a teacher's English items with their overrides. `texts` maps item ids to texts."""

    teacher: User
    variant_model: VariantModel
    texts: dict[int, str]
    decisions: Sequence[PronunciationOverride]

    @classmethod
    def of(cls, db: Session, variant_model: VariantModel, teacher: User) -> "TeacherLexicon":
        return cls(teacher, variant_model, scope.texts_of(db, teacher), scope.overrides_of(db, teacher))

    @cached_property
    def words(self) -> dict[str, str]:
        return scope.words_in(self.texts)

    @cached_property
    def vocabulary(self) -> TeacherVocabulary:
        return TeacherVocabulary.of(
            self.variant_model,
            self.words,
            [each.amendment for each in self.decisions if each.ruling != "rejected"],
            [(each.word, each.amendment.phones) for each in self.decisions if each.ruling == "rejected"],
        )

    def spelling(self, word: str) -> str:
        return self.words.get(word, word)

    def items_with(self, word: str) -> dict[int, str]:
        return {item_id: text for item_id, text in self.texts.items() if word in headwords_in(text)}

    def guessed(self) -> list[LexiconEntry]:
        """Out-of-vocabulary words that still rely on G2P."""
        amendments = self.vocabulary.amendments
        return [
            LexiconEntry(word, spelling, pronounce(word)[0][0], "guess")
            for word, spelling in sorted(self.words.items())
            if amended_pronunciations(word, amendments)[1] and pronounce(word)[0]
            if not (word.endswith("'s") or spelling.isupper() or is_initialism(word))
        ]

    def entries(self, word: str) -> list[LexiconEntry]:
        """A word's variants: from the dictionary or G2P, then accepted, then removed and rejected."""
        listed, guessed = pronounce(word)
        existing = {each.amendment.phones: each for each in self.decisions if each.word == word}
        is_replaced = guessed and not amended_pronunciations(word, self.vocabulary.amendments)[1]
        status = "replaced" if is_replaced else "guess" if guessed else "dictionary"
        entries = [
            LexiconEntry(word, self.spelling(word), phones, status)
            for phones in listed
            if phones not in existing
        ]
        order: list[OverrideKind] = ["accepted", "removed", "rejected"]
        own = [
            self._override_entry(each)
            for each in sorted(existing.values(), key=lambda each: order.index(each.ruling))
        ]
        return own + entries if is_replaced else entries + own

    def changes(self) -> list[LexiconEntry]:
        """The accepted and removed variants, sorted by word."""
        existing = sorted(self.decisions, key=lambda each: each.word)
        return [self._override_entry(each) for each in existing if each.ruling != "rejected"]

    def _override_entry(self, override: PronunciationOverride) -> LexiconEntry:
        word, phones = override.word, override.amendment.phones
        homophone = self.vocabulary.sounds_like(word, phones) if override.ruling == "accepted" else None
        return LexiconEntry(word, self.spelling(word), phones, override.ruling, override.id, homophone)
