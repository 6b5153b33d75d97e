"""Giving a school the shipped courses: each lesson once, on the first start or after an upgrade."""

import json
from collections import defaultdict
from collections.abc import Sequence

from sqlalchemy import insert, select, update
from sqlalchemy.orm import Session

from app.core.database import lock_for_writing
from app.models.base import SiteValue
from app.models.lessons import Item, Lesson
from engine.api.course import CourseLesson, shipped_lessons

_GIVEN_KEYS = "course lessons"
_GIVEN_WITHOUT_KEYS = "starter course"


def course() -> list[CourseLesson]:
    return list(shipped_lessons().values())


def add_once(db: Session) -> None:
    """Add the lessons that this school was never given. Edited ones stay edited, and deleted ones deleted."""
    lock_for_writing(db)
    record = db.get(SiteValue, _GIVEN_KEYS)
    given = set(json.loads(record.value)) if record else set()
    without_keys = db.get(SiteValue, _GIVEN_WITHOUT_KEYS)
    if without_keys and not record:
        earlier = [lesson for lesson in course() if lesson.predates_keys]
        _assign_keys(db, earlier)
        given = {lesson.key for lesson in earlier}
    if new := [lesson for lesson in course() if lesson.key not in given]:
        _insert(db, new)
        db.merge(SiteValue(name=_GIVEN_KEYS, value=json.dumps(sorted(given | {each.key for each in new}))))


def _assign_keys(db: Session, shipped: Sequence[CourseLesson]) -> None:
    """Recognise lessons stored without keys, by their title or by most of their items.

    One that was rewritten past recognition stays as the school's own.
    """
    stored = db.execute(select(Lesson.id, Lesson.title).where(Lesson.owner_id.is_(None)).order_by(Lesson.id))
    titles = dict(stored.all())
    texts = defaultdict(set)
    for lesson_id, text in db.execute(select(Item.lesson_id, Item.text).where(Item.lesson_id.in_(titles))):
        texts[lesson_id].add(text)
    for lesson in shipped:
        own = {item.text for item in lesson.items}
        for lesson_id, title in titles.items():
            if title == lesson.title or 2 * len(own & texts[lesson_id]) > len(own):
                db.execute(update(Lesson).where(Lesson.id == lesson_id).values(course_key=lesson.key))
                del titles[lesson_id]
                break


def _insert(db: Session, lessons: Sequence[CourseLesson]) -> None:
    fields = ("title", "summary", "topic", "language")
    rows = [{"course_key": each.key} | {name: getattr(each, name) for name in fields} for each in lessons]
    connection = db.connection()
    connection.execute(insert(Lesson), rows)
    ids = dict(db.execute(select(Lesson.course_key, Lesson.id)).all())
    connection.execute(
        insert(Item),
        [
            {
                "lesson_id": ids[lesson.key],
                "position": position,
                "text": item.text,
                "cue": item.cue,
                "phones": item.phones(),
            }
            for lesson in lessons
            for position, item in enumerate(lesson.items, 1)
        ],
    )
