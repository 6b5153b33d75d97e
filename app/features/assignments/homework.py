"""Which of a learner's attempts count as submissions, and which are held for a test."""

from dataclasses import dataclass, replace
from datetime import datetime

from sqlalchemy import Select, exists, func, select
from sqlalchemy.exc import IntegrityError
from sqlalchemy.orm import Session, joinedload
from sqlalchemy.orm.attributes import set_committed_value

from app.core.errors import Invalid
from app.features.assignments import grades, sittings
from app.models.accounts import User
from app.models.assignments import Assignment, AttemptInTest, Sitting, Submission
from app.models.attempts import Attempt, RecordingSource
from app.models.base import now
from app.models.lessons import Item
from app.models.visibility import given_to


@dataclass(frozen=True)
class HomeworkItem:
    """One assignment item for one learner. `used` is the number of submissions so far."""

    assignment: Assignment
    used: int
    sitting: Sitting | None = None

    @property
    def tries_left(self) -> int | None:
        """Remaining submissions, or None if unlimited."""
        limit = self.assignment.max_attempts
        return None if limit is None else max(limit - self.used, 0)

    @property
    def is_open(self) -> bool:
        return self.is_open_at(now())

    @property
    def timed_seconds(self) -> int | None:
        """The limit of the next try, if that is a timed reading."""
        return self.assignment.timed_seconds if self.is_open else None

    def is_open_at(self, moment: datetime) -> bool:
        """Whether an attempt at `moment` would count.

        After the due date, only a homework item's first one does. A test's must fall within the sitting.
        """
        assignment = self.assignment
        if self.tries_left == 0 or not assignment.has_opened_by(moment):
            return False
        if not assignment.is_test:
            return self.used == 0 or moment <= assignment.due_at
        if self.sitting is None or (assignment.released_at and moment > assignment.released_at):
            return False
        return self.sitting.started_at <= moment <= self.sitting.ends_at + sittings.GRACE

    def accepts(self, attempt: Attempt) -> bool:
        return (
            self.is_open_at(attempt.created_at)
            and attempt.timed_seconds == self.assignment.timed_seconds
            and (attempt.source is RecordingSource.microphone or not self.assignment.is_test)
        )


def assignments_of(learner_id: int) -> Select[Assignment, Sitting]:
    """What a learner was given, by due date, with its lesson and class, and their sitting or None."""
    return (
        select(Assignment, Sitting)
        .outerjoin(Sitting, (Sitting.assignment_id == Assignment.id) & (Sitting.learner_id == learner_id))
        .where(sittings.in_classes_of(learner_id), given_to(learner_id))
        .options(joinedload(Assignment.school_class), joinedload(Assignment.lesson))
        .order_by(Assignment.due_at, Assignment.id)
    )


def task_for(db: Session, learner: User, item_id: int) -> HomeworkItem | None:
    """The homework to show beside an item: an open one, untried first, or else one that is not yet due."""
    running = (
        task
        for task in _tasks(db, learner.id, item_id)
        if not task.assignment.is_test
        and task.assignment.has_opened_by(now())
        and (task.is_open or now() <= task.assignment.due_at)
    )
    return max(running, key=lambda task: (task.is_open, task.used == 0), default=None)


def admit(db: Session, learner: User, item_id: int | None, source: RecordingSource | None) -> int | None:
    """Check that a learner may send this recording now. Returns its limit if it is a timed reading."""
    tests = sittings.closing_tests(db, learner.id, item_id) if item_id else []
    running = sittings.running_test(db, learner.id)
    if running not in tests and running is not None:
        sittings.require_free_to_practise(db, learner.id)
    if tests:
        if source is RecordingSource.upload:
            raise Invalid("A test does not take files. Press Record, and read it aloud.")
        return (running or tests[0]).timed_seconds
    task = task_for(db, learner, item_id) if item_id else None
    return task.timed_seconds if task else None


def is_assigned(db: Session, learner: User, item_id: int) -> bool:
    """Whether a recording of this item, made now, would count for homework or a test."""
    return any(task.is_open for task in _tasks(db, learner.id, item_id))


def hand_in(db: Session, attempt: Attempt) -> None:
    """Submit an attempt to each assignment that accepts it. An unscored attempt uses no try.

    An attempt at a test's item is held even if it does not count, and is never homework as well, as that
    mark would give its result away.
    """
    set_committed_value(attempt, "is_held", False)  # Cheaper than loading it, which every attempt would.
    if attempt.item_id is None:
        return
    tasks = [task for task in _tasks(db, attempt.learner_id, attempt.item_id) if task.accepts(attempt)]
    tests = [task.assignment for task in tasks if task.assignment.is_test] or [
        test
        for test in sittings.closing_tests(db, attempt.learner_id, attempt.item_id)[:1]
        if test.created_at <= attempt.created_at
    ]
    for test in tests:
        db.merge(AttemptInTest(attempt_id=attempt.id, assignment_id=test.id))
        db.refresh(attempt, ["is_held"])
    if attempt.score is None:
        return
    for task in tasks:
        if not tests or task.assignment.is_test:
            while task.accepts(attempt) and not _insert_submission(db, task, attempt):
                task = replace(task, used=task.used + 1)
    if tasks:
        grades.attempt_changed(db, attempt)


def is_handed_in(db: Session, attempt: Attempt) -> bool:
    return bool(db.scalar(select(exists().where(Submission.attempt_id == attempt.id))))


def count_anyway(db: Session, attempt: Attempt, test: Assignment) -> None:
    """Submit a test's attempt that did not count, such as one that a broken network delayed."""
    tasks = _tasks(db, attempt.learner_id, attempt.item_id) if attempt.item_id else []
    task = next((task for task in tasks if task.assignment.id == test.id), None)
    if task is None or attempt.score is None:
        raise Invalid("Only a try with a score, by a learner who was given the test, can count.")
    if db.get(Submission, (attempt.id, test.id)) is None:
        _insert_submission(db, task, attempt)
        grades.attempt_changed(db, attempt)


def _tasks(db: Session, learner_id: int, item_id: int) -> list[HomeworkItem]:
    used = select(func.coalesce(func.max(Submission.number), 0)).where(
        Submission.assignment_id == Assignment.id,
        Submission.learner_id == learner_id,
        Submission.item_id == item_id,
    )
    lesson_id = select(Item.lesson_id).where(Item.id == item_id).scalar_subquery()
    query = (
        assignments_of(learner_id)
        .add_columns(used.scalar_subquery())
        .where(Assignment.lesson_id == lesson_id)
    )
    return [HomeworkItem(assignment, count, sitting) for assignment, sitting, count in db.execute(query)]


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
