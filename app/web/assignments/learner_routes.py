"""A learner's assignments and marks, and the pages of a test."""

from typing import Annotated

from fastapi import APIRouter, Depends, Request, Response

from app.core.errors import Invalid
from app.features.assignments import own_work, sittings
from app.features.assignments.own_work import OwnAssignment
from app.features.lessons import service as lessons
from app.web.shared.auth import CurrentUser
from app.web.shared.dependencies import Context, Database, PathId
from app.web.shared.rendering import render, see_other

router = APIRouter(prefix="/assignments")


def _own_assignment(db: Database, user: CurrentUser, assignment_id: PathId) -> OwnAssignment:
    return own_work.get(db, user, assignment_id)


Work = Annotated[OwnAssignment, Depends(_own_assignment)]


@router.get("")
def own_assignments(request: Request, db: Database, user: CurrentUser) -> Response:
    return render(request, "homework/list.html", own_work=own_work.of_learner(db, user))


def _page(request: Request, db: Database, work: OwnAssignment, error: Invalid | None = None) -> Response:
    is_closed = work.assignment.lesson_id in sittings.closed_lessons(db, work.line.learner.id)
    return render(request, "homework/assignment.html", work=work, is_closed=is_closed, error=error)


@router.get("/{assignment_id}")
def own_assignment(request: Request, db: Database, work: Work) -> Response:
    return _page(request, db, work)


@router.post("/{assignment_id}/start")
def start_test(request: Request, db: Database, user: CurrentUser, work: Work) -> Response:
    try:
        sittings.start(db, user, work.assignment)
    except Invalid as error:
        return _page(request, db, work, error)
    first = f"/items/{work.next_item.id}" if work.next_item else ""
    return see_other(f"/assignments/{work.assignment.id}{first}")


@router.get("/{assignment_id}/items/{item_id}")
def sitting_page(request: Request, db: Database, ctx: Context, work: Work, item_id: PathId) -> Response:
    """One item of a test. Its text is sent only while the learner's clock runs."""
    if not work.seconds_left or all(item.id != item_id for item in work.items):
        return see_other(f"/assignments/{work.assignment.id}")
    item = lessons.get_item(db, item_id)
    if item.prompt.is_compared and not item.prompt.lacks_model_audio:
        ctx.jobs.prepare(item.prompt)
    return render(request, "homework/sitting.html", work=work, item=item, following=lessons.next_item(item))


@router.post("/{assignment_id}/finish")
def finish_test(db: Database, user: CurrentUser, work: Work) -> Response:
    sittings.finish(db, user, work.assignment)
    return see_other(f"/assignments/{work.assignment.id}")
