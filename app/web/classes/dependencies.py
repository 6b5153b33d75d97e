"""Dependencies that load the class or learner in the URL. Another teacher's class gets a 404."""

from typing import Annotated

from fastapi import Depends
from sqlalchemy import select

from app.core.errors import NotFound
from app.models.accounts import User
from app.models.classes import SchoolClass
from app.models.visibility import classes_of, learners_in
from app.web.shared.auth import Teacher
from app.web.shared.dependencies import Database, PathId


def _taught_class(db: Database, teacher: Teacher, class_id: PathId) -> SchoolClass:
    query = select(SchoolClass).where(SchoolClass.id == class_id)
    found = db.scalar(query if teacher.is_admin else query.where(SchoolClass.id.in_(classes_of(teacher))))
    if found is None:
        raise NotFound
    return found


TaughtClass = Annotated[SchoolClass, Depends(_taught_class)]


def _pupil(db: Database, school_class: TaughtClass, learner_id: PathId) -> User:
    found = db.scalar(select(User).where(User.id == learner_id, User.id.in_(learners_in(school_class.id))))
    if found is None:
        raise NotFound
    return found


Pupil = Annotated[User, Depends(_pupil)]
