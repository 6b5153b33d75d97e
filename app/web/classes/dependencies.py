"""Dependencies that load the class or learner in the URL. Another teacher's class gets a 404."""

from typing import Annotated

from fastapi import Depends

from app.features.classes import service as classes
from app.models.accounts import User
from app.models.classes import SchoolClass
from app.web.shared.auth import Teacher
from app.web.shared.dependencies import Database, PathId


def _taught_class(db: Database, teacher: Teacher, class_id: PathId) -> SchoolClass:
    return classes.get_taught(db, teacher, class_id)


TaughtClass = Annotated[SchoolClass, Depends(_taught_class)]


def _pupil(db: Database, school_class: TaughtClass, learner_id: PathId) -> User:
    return classes.get_learner(db, school_class, learner_id)


Pupil = Annotated[User, Depends(_pupil)]
