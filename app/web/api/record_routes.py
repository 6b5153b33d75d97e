"""The read-only routes for classes, assignments and results."""

from collections.abc import Callable
from typing import Annotated, TypeVar

from fastapi import APIRouter, Depends, Query

from app.core.errors import SignInNeeded
from app.features.accounts.api_keys import Scope
from app.features.api import records
from app.features.assignments.marks import LearnerMarks
from app.features.attempts.results import effective_result
from app.models.accounts import User
from app.models.assignments import Assignment
from app.models.base import LARGEST_ID
from app.web.api.auth import SEND_A_KEY, OptionalGrant
from app.web.api.schemas import (
    AssignmentRecord,
    ClassRecord,
    FullResultRecord,
    ItemMarkRecord,
    ItemRecord,
    LearnerRecord,
    Listing,
    MarkRecord,
    ResultRecord,
    error_responses,
)
from app.web.shared.auth import OptionalUser
from app.web.shared.dependencies import Database, PathId, QueryId

router = APIRouter(prefix="/api/v1", responses=error_responses(401, 403, 404, 422, 503))

_Row = TypeVar("_Row")
_Record = TypeVar("_Record")


def _reader_with(scope: Scope) -> Callable[..., User | None]:
    def reader(user: OptionalUser, grant: OptionalGrant) -> User | None:
        if grant:
            grant.require(scope)
            return None
        if user is None:
            raise SignInNeeded(SEND_A_KEY)
        return user

    return reader


async def _cursor(
    after: Annotated[int, Query(ge=0, le=LARGEST_ID, description="The previous page's `next`.")] = 0,
    limit: Annotated[int, Query(ge=1, le=500)] = 100,
) -> records.Cursor:
    return records.Cursor(after, limit)


_ClassReader = Annotated[User | None, Depends(_reader_with(Scope.classes))]
_ResultReader = Annotated[User | None, Depends(_reader_with(Scope.results))]
_Paging = Annotated[records.Cursor, Depends(_cursor)]


@router.get("/classes")
def list_classes(db: Database, reader: _ClassReader, cursor: _Paging) -> Listing[ClassRecord]:
    return _listing(records.classes(db, reader, cursor), ClassRecord.model_validate)


@router.get("/classes/{class_id}/learners")
def list_learners(
    db: Database, reader: _ClassReader, class_id: PathId, cursor: _Paging
) -> Listing[LearnerRecord]:
    return _listing(records.learners(db, reader, class_id, cursor), LearnerRecord.model_validate)


@router.get("/classes/{class_id}/assignments")
def list_assignments(
    db: Database, reader: _ClassReader, class_id: PathId, cursor: _Paging
) -> Listing[AssignmentRecord]:
    page = records.assignments(db, reader, class_id, cursor)
    return _listing(page, lambda assignment: _assignment_record(assignment, reader))


@router.get("/assignments/{assignment_id}/marks")
def list_marks(
    db: Database, reader: _ResultReader, assignment_id: PathId, cursor: _Paging
) -> Listing[MarkRecord]:
    return _listing(records.assignment_marks(db, reader, assignment_id, cursor), _mark_record)


@router.get("/results")
def list_results(
    db: Database,
    reader: _ResultReader,
    cursor: _Paging,
    class_id: QueryId = None,
    assignment_id: QueryId = None,
    learner_id: QueryId = None,
) -> Listing[ResultRecord]:
    page = records.results(
        db, reader, cursor, class_id=class_id, assignment_id=assignment_id, learner_id=learner_id
    )
    return _listing(page, ResultRecord.model_validate)


@router.get("/results/{attempt_id}")
def get_result(db: Database, reader: _ResultReader, attempt_id: PathId) -> FullResultRecord:
    attempt = records.result(db, reader, attempt_id)
    summary = ResultRecord.model_validate(attempt).model_dump()
    return FullResultRecord(**summary, result=effective_result(db, attempt).assessment)


def _listing(page: records.RecordPage[_Row], record_of: Callable[[_Row], _Record]) -> Listing[_Record]:
    return Listing(items=[record_of(row) for row in page.rows], next=page.next)


def _assignment_record(assignment: Assignment, reader: User | None) -> AssignmentRecord:
    lesson, is_secret = assignment.lesson, reader is None and assignment.holds_results
    return AssignmentRecord(
        id=assignment.id,
        class_id=assignment.class_id,
        lesson_id=lesson.id,
        title=lesson.title,
        language=lesson.language,
        opens_at=assignment.opens_at,
        due_at=assignment.due_at,
        timed_seconds=assignment.timed_seconds,
        is_test=assignment.is_test,
        holds_results=assignment.holds_results,
        items=None if is_secret else [ItemRecord.model_validate(item) for item in lesson.items],
    )


def _mark_record(line: LearnerMarks) -> MarkRecord:
    items = [
        ItemMarkRecord(
            item_id=item_id,
            score=grade.score,
            result_id=grade.attempt_id,
            is_late=grade.is_late,
            is_reviewed=grade.is_reviewed,
        )
        for item_id, grade in line.marks.items()
    ]
    return MarkRecord(learner_id=line.learner.id, score=line.score, items=items)
