"""A learner's assignments: what is due, and which attempts count as submissions."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import datetime

from sqlalchemy import Select, exists, func, select
from sqlalchemy.exc import IntegrityError
from sqlalchemy.orm import Session, contains_eager, joinedload

from app.models.accounts import User
from app.models.assignments import Assignment, Submission
from app.models.attempts import Attempt
from app.models.base import now
from app.models.classes import Enrolment, SchoolClass
from app.models.lessons import Item


@dataclass(frozen=True)
class DueWork:
    """An unfinished assignment, with its `lesson` and `school_class` loaded."""

    assignment: Assignment
    done: int
    total: int
    next_item_id: int

    @property
    def is_late(self) -> bool:
        return self.assignment.due_at < now()


@dataclass(frozen=True)
class HomeworkItem:
    """One assignment item for one learner. `used` is the number of submissions so far."""

    assignment: Assignment
    used: int

    @property
    def tries_left(self) -> int | None:
        """Remaining submissions, or None if unlimited."""
        limit = self.assignment.max_attempts
        return None if limit is None else max(limit - self.used, 0)

    @property
    def is_open(self) -> bool:
        return self.is_open_at(now())

    def is_open_at(self, moment: datetime) -> bool:
        """Whether an attempt at `moment` would count. After the due date, only an item's first one does."""
        return self.tries_left != 0 and (self.used == 0 or moment <= self.assignment.due_at)


def due_work(db: Session, learner: User) -> list[DueWork]:
    """The assignments in which a learner has items left to try, soonest due first."""
    tried = exists().where(
        Submission.assignment_id == Assignment.id,
        Submission.learner_id == learner.id,
        Submission.item_id == Item.id,
    )
    rows = db.execute(
        _assignments_of(learner.id)
        .add_columns(Item.id, tried)
        .join(Item, Item.lesson_id == Assignment.lesson_id)
        .order_by(Item.position, Item.id)
    )
    items: dict[Assignment, dict[int, bool]] = defaultdict(dict)
    for assignment, item_id, is_tried in rows:
        items[assignment][item_id] = is_tried
    return [
        DueWork(assignment, sum(tries.values()), len(tries), min(tries, key=tries.__getitem__))
        for assignment, tries in items.items()
        if not all(tries.values())
    ]


def task_for(db: Session, learner: User, item_id: int) -> HomeworkItem | None:
    """The task to show beside an item: the open one due soonest, or else one that is not yet due."""
    tasks = _tasks(db, learner.id, item_id)
    running = [task for task in tasks if task.is_open or now() <= task.assignment.due_at]
    return max(running, key=lambda task: task.is_open, default=None)


def hand_in(db: Session, attempt: Attempt) -> None:
    """Submit a new attempt to each open assignment of its item. An unscored attempt uses no try."""
    if attempt.item_id is None or attempt.score is None:
        return
    for task in _tasks(db, attempt.learner_id, attempt.item_id):
        while task.is_open_at(attempt.created_at) and not _insert_submission(db, task, attempt):
            task = HomeworkItem(task.assignment, task.used + 1)


def _assignments_of(learner_id: int) -> Select[Assignment]:
    return (
        select(Assignment)
        .join(SchoolClass)
        .join(Enrolment)
        .where(Enrolment.learner_id == learner_id, ~SchoolClass.archived)
        .options(contains_eager(Assignment.school_class), joinedload(Assignment.lesson))
        .order_by(Assignment.due_at, Assignment.id)
    )


def _tasks(db: Session, learner_id: int, item_id: int) -> list[HomeworkItem]:
    used = select(func.coalesce(func.max(Submission.number), 0)).where(
        Submission.assignment_id == Assignment.id,
        Submission.learner_id == learner_id,
        Submission.item_id == item_id,
    )
    lesson_id = select(Item.lesson_id).where(Item.id == item_id).scalar_subquery()
    query = (
        _assignments_of(learner_id)
        .add_columns(used.scalar_subquery())
        .where(Assignment.lesson_id == lesson_id)
    )
    return [HomeworkItem(assignment, count) for assignment, count in db.execute(query)]


def _insert_submission(db: Session, task: HomeworkItem, attempt: Attempt) -> bool:
    """Insert the next numbered submission. Returns False if a concurrent upload took that number."""
    place = {
        "assignment_id": task.assignment.id,
        "learner_id": attempt.learner_id,
        "item_id": attempt.item_id,
        "number": task.used + 1,
    }
    try:
        with db.begin_nested():
            db.add(Submission(attempt_id=attempt.id, **place))
    except IntegrityError:
        # Any other cause is an assignment or item that has just been deleted, and there is nothing to count.
        return db.scalar(select(Submission.attempt_id).filter_by(**place)) is None
    return True
