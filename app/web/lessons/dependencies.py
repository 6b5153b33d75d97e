"""Dependencies that load the lesson or item in the URL. A teacher who may not edit it gets a 403."""

from typing import Annotated

from fastapi import Depends

from app.features.lessons import service as lessons
from app.models.lessons import Item, Lesson
from app.web.shared.auth import Teacher
from app.web.shared.dependencies import Database, PathId


def _own_lesson(db: Database, teacher: Teacher, lesson_id: PathId) -> Lesson:
    lesson = lessons.get(db, lesson_id)
    lessons.require_editable(teacher, lesson)
    return lesson


def _own_item(db: Database, teacher: Teacher, item_id: PathId) -> Item:
    item = lessons.get_item(db, item_id)
    lessons.require_editable(teacher, item.lesson)
    return item


OwnLesson = Annotated[Lesson, Depends(_own_lesson)]
OwnItem = Annotated[Item, Depends(_own_item)]
