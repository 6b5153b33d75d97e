"""Dependencies that load the lesson or item in the URL. A teacher who may not edit it gets a 403."""

from typing import Annotated

from fastapi import Depends

from app.core.errors import Forbidden
from app.features.lessons import service as lessons
from app.models.lessons import Item, Lesson
from app.web.shared.auth import Teacher
from app.web.shared.dependencies import Database, PathId

_NOT_YOURS = "This is another teacher's lesson. Ask them or an admin to change it."


def _own_lesson(db: Database, teacher: Teacher, lesson_id: PathId) -> Lesson:
    lesson = lessons.get(db, lesson_id)
    if not lessons.may_edit(teacher, lesson):
        raise Forbidden(_NOT_YOURS)
    return lesson


def _own_item(db: Database, teacher: Teacher, item_id: PathId) -> Item:
    item = lessons.get_item(db, item_id)
    if not lessons.may_edit(teacher, item.lesson):
        raise Forbidden(_NOT_YOURS)
    return item


OwnLesson = Annotated[Lesson, Depends(_own_lesson)]
OwnItem = Annotated[Item, Depends(_own_item)]
