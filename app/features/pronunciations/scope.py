"""Queries for the lessons and words to which a teacher's pronunciation overrides apply."""

from collections.abc import Sequence

from sqlalchemy import ColumnElement, select
from sqlalchemy.orm import Session

from app.models.accounts import User
from app.models.lessons import Item, Lesson
from app.models.pronunciations import PronunciationOverride
from engine.api.text import headwords_in, is_headword

IS_ENGLISH = (Lesson.language == "en") | Lesson.language.startswith("en-")


def owned_english_lessons(teacher: User) -> ColumnElement[bool]:
    """SQL filter on `Lesson` for a teacher's English lessons. The starter course has no owner."""
    return (Lesson.owner_id == teacher.id) & IS_ENGLISH


def overrides_of(db: Session, teacher: User) -> Sequence[PronunciationOverride]:
    return db.scalars(
        select(PronunciationOverride)
        .where(PronunciationOverride.owner_id == teacher.id)
        .order_by(PronunciationOverride.id)
    ).all()


def texts_of(db: Session, teacher: User) -> dict[int, str]:
    """The texts of a teacher's English items, by item id."""
    query = select(Item.id, Item.text).join(Lesson).where(owned_english_lessons(teacher)).order_by(Item.id)
    return dict(db.execute(query).all())


def words_in(texts: dict[int, str]) -> dict[str, str]:
    """Display spelling by headword: lower case if any text has it so, or else capitalised as written."""
    words: dict[str, str] = {}
    for text in texts.values():
        for word, spelled in headwords_in(text).items():
            if is_headword(word) and (word not in words or spelled.islower()):
                words[word] = spelled
    return words
