"""The list from which a review was opened. Back, Skip and "Save and next" stay within it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Annotated, Literal
from urllib.parse import parse_qsl, urlencode

from fastapi import Depends
from pydantic import ValidationError

from app.core.errors import NotFound
from app.features.admin.search import AttemptFilters
from app.features.assignments import marks
from app.features.assignments import service as assignments
from app.features.attempts import service as attempts
from app.features.classes import service as classes
from app.features.review import queue
from app.models.accounts import User
from app.models.attempts import Attempt
from app.models.classes import SchoolClass
from app.web.shared.auth import Teacher
from app.web.shared.dependencies import Context, Database, QueryId


@dataclass(frozen=True)
class ReviewList:
    """A list at `path?query`. Each review page in it carries the parameters `kept`.

    `after` gives the id of the attempt that follows one, or None at the end.
    """

    kind: Literal["queue", "scores", "marks", "learner"]
    path: str
    query: Mapping[str, object]
    kept: Mapping[str, object]
    after: Callable[[Attempt], int | None]

    def address(self, attempt_id: int | None, *, action: str = "", **extra: str) -> str:
        """The URL of an attempt's review page, or of an `action` under it. For None, the list's."""
        path, query = (f"/review/{attempt_id}{action}", self.kept) if attempt_id else (self.path, self.query)
        return f"{path}?{urlencode({**query, **extra})}".rstrip("?")


def _chosen_class(db: Database, teacher: Teacher, class_id: QueryId = None) -> SchoolClass | None:
    return None if class_id is None else classes.get_taught(db, teacher, class_id)


ChosenClass = Annotated[SchoolClass | None, Depends(_chosen_class)]


def _origin(
    db: Database,
    ctx: Context,
    teacher: Teacher,
    school_class: ChosenClass,
    assignment: QueryId = None,
    learner: QueryId = None,
    search: str | None = None,
) -> ReviewList:
    """`search` is the query string of the admin's scores."""
    if search is not None and teacher.is_admin:
        return _of_search(db, ctx, teacher, search)
    if school_class and assignment:
        return _of_marks(db, school_class, assignment)
    if school_class and learner:
        path = f"/teach/classes/{school_class.id}/learners/{learner}"
        return ReviewList(
            "learner", path, {}, {"class_id": school_class.id, "learner": learner}, lambda _: None
        )
    return of_queue(db, teacher, school_class)


Origin = Annotated[ReviewList, Depends(_origin)]


def of_queue(db: Database, teacher: User, school_class: SchoolClass | None) -> ReviewList:
    kept = {"class_id": school_class.id} if school_class else {}

    def after(attempt: Attempt) -> int | None:
        following = queue.pending_reviews(db, teacher, class_id=kept.get("class_id")).after(attempt)
        return following.id if following else None

    return ReviewList("queue", "/review", kept, kept, after)


def _of_search(db: Database, ctx: Context, admin: User, search: str) -> ReviewList:
    try:
        filters = AttemptFilters.model_validate(dict(parse_qsl(search)))
    except ValidationError:
        raise NotFound from None

    def after(attempt: Attempt) -> int | None:
        older = attempts.page(db, admin, *filters.conditions(ctx.settings.time_zone), before=attempt.id)
        return next((each.id for each in older.attempts), None)

    return ReviewList(
        "scores", "/admin", filters.model_dump(exclude_defaults=True), {"search": search}, after
    )


def _of_marks(db: Database, school_class: SchoolClass, assignment_id: int) -> ReviewList:
    def after(attempt: Attempt) -> int | None:
        shown = [each for each in assignments.of_class(db, school_class) if each.id == assignment_id]
        grids = marks.mark_grids(db, shown, classes.learners(db, school_class))
        return grids[0].attempt_after(attempt.id) if grids else None

    query = {"assignment": assignment_id}
    kept = {"class_id": school_class.id, **query}
    return ReviewList("marks", f"/teach/classes/{school_class.id}", query, kept, after)
