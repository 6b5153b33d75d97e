"""What a teacher can change. Each function checks everything before it changes anything."""

from collections.abc import Sequence

from sqlalchemy import delete
from sqlalchemy.orm import Session

from app.accounts.models import User
from app.errors import Invalid
from app.lessons.models import Item, Lesson
from app.lessons.readings import parse_fixed, readings_of
from app.lessons.writing import shown
from engine.errors import Refusal
from engine.text.languages import tidy_tag
from engine.text.reading import read_text

_LONGEST_TITLE = 120
_LONGEST_SUMMARY = 400
_MOST_ITEMS = 500


def create_lesson(db: Session, owner: User, *, title: str, summary: str, language: str) -> Lesson:
    _check_description(title, summary)
    lesson = Lesson(owner_id=owner.id, title=title, summary=summary, language=tidy_tag(language))
    db.add(lesson)
    db.flush()
    return lesson


def describe_lesson(lesson: Lesson, *, title: str, summary: str, language: str) -> None:
    _check_description(title, summary)
    _change_language(lesson, tidy_tag(language))
    lesson.title, lesson.summary = title, summary


def _check_description(title: str, summary: str) -> None:
    if not 0 < len(title) <= _LONGEST_TITLE:
        raise Invalid(f"Give the lesson a title of up to {_LONGEST_TITLE} letters.")
    if len(summary) > _LONGEST_SUMMARY:
        raise Invalid(f"Keep the note to {_LONGEST_SUMMARY} letters.")


def _change_language(lesson: Lesson, language: str) -> None:
    if language == lesson.language:
        return
    is_variety = language.partition("-")[0] == lesson.language.partition("-")[0]
    if not is_variety and any(item.examples or item.phones for item in lesson.items):
        raise Invalid(
            "This lesson has recordings or fixed readings in its present language. "
            "Make a new lesson for the other language."
        )
    for item in lesson.items:
        try:
            readings_of(item.text, language)
        except Refusal as refusal:
            raise Invalid(f"“{item.text[:40]}” does not suit that language. {refusal}") from None
    lesson.language = language
    for item in lesson.items:
        _forget_timings(item)


def delete_lesson(db: Session, lesson: Lesson) -> None:
    db.execute(delete(Lesson).where(Lesson.id == lesson.id))


def add_items(db: Session, lesson: Lesson, lines: Sequence[str], *, max_words: int) -> None:
    """Add an item for each line that is not blank: all of them, or none."""
    numbered = [(number, line) for number, line in enumerate(lines, 1) if line]
    if not numbered:
        raise Invalid("Type a word or a sentence on each line.")
    if len(lesson.items) + len(numbered) > _MOST_ITEMS:
        raise Invalid(f"A lesson holds up to {_MOST_ITEMS} items. Put the rest in another lesson.")
    for number, line in numbered:
        try:
            read_text(line, language=lesson.language, max_words=max_words)
        except Refusal as refusal:
            raise Invalid(f"Line {number}: {refusal}") from None
    last = max((item.position for item in lesson.items), default=0)
    db.add_all(Item(lesson_id=lesson.id, position=last + number, text=line) for number, line in numbered)


def change_text(item: Item, text: str, *, max_words: int) -> None:
    """New punctuation, capitals or syllable breaks keep the recordings. New words drop them."""
    language = item.lesson.language
    new = [word.text.casefold() for word in read_text(text, language=language, max_words=max_words).words]
    old = [word.text.casefold() for word in readings_of(item.text, language)]
    if [shown(word, language) for word in new] != [shown(word, language) for word in old]:
        item.phones = None
        item.examples.clear()
    elif new != old:
        _forget_timings(item)
    item.text = text


def fix_readings(item: Item, typed: Sequence[str]) -> None:
    words = readings_of(item.text, item.lesson.language)
    if len(typed) != len(words):
        raise Invalid("The text has changed since this page was opened. Check the words and save again.")
    phones = parse_fixed(words, typed)
    read_text(item.text, language=item.lesson.language, phones=phones, max_words=len(words))
    if phones != item.phones:
        _forget_timings(item)
    item.phones = phones


def delete_item(db: Session, item: Item) -> None:
    db.execute(delete(Item).where(Item.id == item.id))


def _forget_timings(item: Item) -> None:
    """A teacher's timing counts syllables, so it cannot outlast a change in them."""
    for example in item.examples:
        example.edges = None
