"""Editing lessons and items. Each function validates fully before it changes anything."""

from collections.abc import Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher

from sqlalchemy import delete, exists, select
from sqlalchemy.orm import Session

from app.core.errors import Invalid
from app.core.prompt import FixedPhones
from app.features.lessons.readings import parse_pinned, word_variants
from app.features.lessons.splitting import lines_of, sentences_of
from app.features.lessons.writing import display_text
from app.models import audit
from app.models.accounts import User
from app.models.assignments import Assignment, Submission
from app.models.lessons import Example, Item, Lesson
from engine.api.text import headwords_in, normalise_tag, read_text
from engine.errors import Refusal

_MAX_TITLE_LENGTH = 120
_MAX_SUMMARY_LENGTH = 400
_MAX_ITEMS = 500
_COPY_SUFFIX = " (copy)"


def new_lesson(owner: User, *, title: str, summary: str, language: str) -> Lesson:
    """Build a lesson without adding it to a session, so that invalid first items leave nothing stored."""
    check_description(title, summary)
    return Lesson(owner_id=owner.id, title=title, summary=summary, language=normalise_tag(language), items=[])


def create_lesson(
    db: Session,
    owner: User,
    *,
    title: str,
    summary: str,
    language: str,
    lines: str,
    max_words: int,
    split: bool = True,
) -> Lesson:
    """Store a new lesson with an item for each line or, with `split`, each sentence. There may be none."""
    lesson = new_lesson(owner, title=title, summary=summary, language=language)
    if lines.strip():
        add_items(lesson, lines, split=split, max_words=max_words)
    db.add(lesson)
    db.flush()
    return lesson


def update_lesson(lesson: Lesson, *, title: str, summary: str, language: str) -> None:
    check_description(title, summary)
    _change_language(lesson, normalise_tag(language))
    lesson.title, lesson.summary = title, summary


def check_description(title: str, summary: str) -> None:
    if not 0 < len(title) <= _MAX_TITLE_LENGTH:
        raise Invalid(f"Give the lesson a title of up to {_MAX_TITLE_LENGTH} letters.")
    if len(summary) > _MAX_SUMMARY_LENGTH:
        raise Invalid(f"Keep the note to {_MAX_SUMMARY_LENGTH} letters.")


def check_size(items: int) -> None:
    if items > _MAX_ITEMS:
        raise Invalid(f"A lesson holds up to {_MAX_ITEMS} items. Put the rest in another lesson.")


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
            word_variants(item.text, language)
        except Refusal as refusal:
            raise Invalid(f"“{item.text[:40]}” does not suit that language. {refusal}") from None
    lesson.language = language
    for item in lesson.items:
        _clear_manual_timings(item)


def copy_lesson(db: Session, teacher: User, lesson: Lesson) -> Lesson:
    """Copy a lesson. Teachers' recordings share their files, and learners' examples are left out."""
    copy = Lesson(
        owner_id=teacher.id,
        title=lesson.title[: _MAX_TITLE_LENGTH - len(_COPY_SUFFIX)] + _COPY_SUFFIX,
        summary=lesson.summary,
        language=lesson.language,
        items=[
            Item(
                position=position,
                text=item.text,
                cue=item.cue,
                phones=item.phones,
                examples=[_copy_of(example) for example in item.examples if example.attempt_id is None],
            )
            for position, item in enumerate(lesson.items, 1)
        ],
    )
    for new, item in zip(copy.items, lesson.items, strict=True):
        # The owner's own decisions hold for the copy as they are, and can still be withdrawn in one place.
        new.keep_amendments(item.own_amendments if lesson.owner_id == teacher.id else item.prompt.amendments)
    db.add(copy)
    db.flush()
    return copy


def _copy_of(example: Example) -> Example:
    kept = ("position", "added_by_id", "is_good", "upload_key", "playback_key", "edges", "warnings")
    return Example(**{name: getattr(example, name) for name in kept})


def reorder(lesson: Lesson, item_ids: Sequence[int]) -> None:
    if sorted(item_ids) != sorted(item.id for item in lesson.items):
        raise Invalid("The lesson has changed since this page was opened. Put the items in order again.")
    positions = {item_id: position for position, item_id in enumerate(item_ids, 1)}
    for item in lesson.items:
        item.position = positions[item.id]


def delete_lesson(db: Session, teacher: User, lesson: Lesson) -> None:
    if db.scalar(select(exists().where(Assignment.lesson_id == lesson.id))):
        raise Invalid("A class has this lesson as an assignment. Its teacher must delete that first.")
    audit.record(db, teacher, audit.Action.deletion, f"The lesson “{lesson.title}”")
    db.execute(delete(Lesson).where(Lesson.id == lesson.id))


def add_items(lesson: Lesson, typed: str, *, split: bool, max_words: int) -> None:
    """Add an item for each line, or with `split` for each sentence: all of them, or none."""
    numbered = sentences_of(typed, lesson.language) if split else lines_of(typed)
    if not numbered:
        raise Invalid("Type a word or a sentence on each line.")
    check_size(len(lesson.items) + len(numbered))
    for number, line in numbered:
        try:
            read_text(line, language=lesson.language, max_words=max_words)
        except Refusal as refusal:
            raise Invalid(f"Line {number}: {refusal}") from None
    last = max((item.position for item in lesson.items), default=0)
    lesson.items.extend(Item(position=place, text=line) for place, (_, line) in enumerate(numbered, last + 1))


@dataclass(frozen=True)
class EditLoss:
    """What a change of an item's words removes."""

    recordings: int
    marked_attempts: int
    fixed_words: Sequence[str]


def change_text(item: Item, text: str, *, max_words: int) -> EditLoss:
    """Change an item's text. If words change, its recordings go, and so do those words' fixed readings."""
    language = item.lesson.language
    new = [word.text.casefold() for word in read_text(text, language=language, max_words=max_words).words]
    old = [word.text.casefold() for word in word_variants(item.text, language, item.phones)]
    new_shown, old_shown = ([display_text(word, language) for word in words] for words in (new, old))
    loss = EditLoss(0, 0, ())
    if new_shown != old_shown:
        fixed = dict(enumerate(item.phones or ()))
        phones: FixedPhones = [None] * len(new)
        for was, now, size in SequenceMatcher(
            None, old_shown, new_shown, autojunk=False
        ).get_matching_blocks():
            phones[now : now + size] = [fixed.pop(was + step, None) for step in range(size)]
        marked = sum(example.attempt_id is not None for example in item.examples)
        loss = EditLoss(len(item.examples) - marked, marked, [old_shown[i] for i in fixed if fixed[i]])
        item.phones = phones if any(phones) else None
        item.examples.clear()
        item.keep_amendments(each for each in item.own_amendments if each.word in headwords_in(text))
    elif new != old:
        _clear_manual_timings(item)
    item.text = text
    return loss


def pin_pronunciations(item: Item, typed: Sequence[str]) -> None:
    """Restrict each word to the typed pronunciation. An empty line leaves a word unrestricted."""
    words = word_variants(item.text, item.lesson.language, item.phones)
    if len(typed) != len(words):
        raise Invalid("The text has changed since this page was opened. Check the words and save again.")
    phones = parse_pinned(words, typed)
    read_text(item.text, language=item.lesson.language, phones=phones, max_words=len(words))
    if phones != item.phones:
        _clear_manual_timings(item)
    item.phones = phones


def delete_item(db: Session, teacher: User, item: Item) -> None:
    if db.scalar(select(exists().where(Submission.item_id == item.id))):
        raise Invalid("Learners have marks for this item, so it stays. Copy the lesson, and delete it there.")
    summary = f"The item “{item.text[:80]}” of the lesson “{item.lesson.title}”"
    audit.record(db, teacher, audit.Action.deletion, summary)
    db.execute(delete(Item).where(Item.id == item.id))


def _clear_manual_timings(item: Item) -> None:
    """Clear the manual syllable boundaries, which a change of syllables invalidates."""
    for example in item.examples:
        example.edges = None
