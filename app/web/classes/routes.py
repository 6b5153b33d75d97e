"""Routes for a teacher's classes: the list, each class's overview, and its settings."""

from typing import Annotated, Any, Literal

from fastapi import APIRouter, Form, Request, Response

from app.core.errors import Invalid
from app.features.assignments import marks, sittings, standing
from app.features.assignments import service as assignments
from app.features.classes import service as classes
from app.features.classes import trends, trouble
from app.features.review import queue
from app.models.base import now
from app.models.classes import SchoolClass
from app.models.strictness import Strictness
from app.web.classes import group_routes, join_routes, pupil_routes
from app.web.classes.dependencies import TaughtClass
from app.web.classes.printing import server_address
from app.web.shared.auth import Teacher
from app.web.shared.dependencies import Database, FormLine, PathId, QueryId
from app.web.shared.rendering import render, see_other

router = APIRouter()
router.include_router(group_routes.router)
router.include_router(join_routes.router)
router.include_router(pupil_routes.router)

_CLASS = "/teach/classes/{class_id}"


def _settings_page(request: Request, db: Database, school_class: SchoolClass, **extra: Any) -> Response:
    teachers = classes.teachers(db, school_class)
    return render(request, "classes/settings.html", school_class=school_class, teachers=teachers, **extra)


@router.get("/teach/classes")
def class_list(request: Request, db: Database, teacher: Teacher) -> Response:
    return render(request, "classes/list.html", classes=classes.list_with_sizes(db, teacher), name="")


@router.post("/teach/classes")
def create_class(request: Request, db: Database, teacher: Teacher, name: FormLine = "") -> Response:
    try:
        school_class = classes.create(db, teacher, name=name)
    except Invalid as error:
        return render(
            request, "classes/list.html", error=error, classes=classes.list_with_sizes(db, teacher), name=name
        )
    return see_other(f"/teach/classes/{school_class.id}/learners")


@router.get(_CLASS)
def overview_page(
    request: Request,
    db: Database,
    teacher: Teacher,
    school_class: TaughtClass,
    assignment: QueryId = None,
    view: Literal["items", "measures"] = "items",
) -> Response:
    """One assignment's grades and hardest words and sounds. With no assignment, recent practice is used."""
    learners, class_assignments = classes.learners(db, school_class), assignments.of_class(db, school_class)
    shown = (
        assignments.pick(class_assignments, assignment)
        if assignment
        else assignments.current(class_assignments)
    )
    latest = trends.latest_attempts(teacher, school_class.id)
    analysed = marks.latest_submissions(shown) if shown else latest
    held = shown if shown and shown.holds_results else None
    return render(
        request,
        "classes/glance.html",
        view=view,
        now=now(),
        sittings=sittings.of_test(db, held) if held else {},
        uncounted=standing.uncounted_in(db, held) if held else [],
        school_class=school_class,
        learners={learner.id: learner for learner in learners},
        assignments=class_assignments,
        grid=marks.mark_grids(db, [shown], learners)[0] if shown else None,
        missed=trouble.missed_words(db, analysed, shown.strictness) if shown else {},
        trends=trends.trends(db, latest),
        words=trouble.hardest_words(db, analysed, shown.strictness if shown else Strictness.standard),
        sounds=trouble.hardest_sounds(db, analysed),
        second_looks=queue.count_open_requests(db, teacher, school_class.id),
    )


@router.get(f"{_CLASS}/invitation")
def invitation(request: Request, school_class: TaughtClass) -> Response:
    classes.require_not_archived(school_class)
    return render(request, "classes/invitation.html", school_class=school_class, site=server_address(request))


@router.post(f"{_CLASS}/code")
def replace_code(school_class: TaughtClass) -> Response:
    school_class.code = classes.new_code()
    return see_other(f"/teach/classes/{school_class.id}/learners?done=saved")


@router.get(f"{_CLASS}/settings")
def settings_page(request: Request, db: Database, school_class: TaughtClass) -> Response:
    return _settings_page(request, db, school_class)


@router.post(f"{_CLASS}/settings")
def rename(request: Request, db: Database, school_class: TaughtClass, name: FormLine = "") -> Response:
    try:
        classes.rename(school_class, name)
    except Invalid as error:
        return _settings_page(request, db, school_class, error=error, name=name)
    return see_other(f"{request.url.path}?done=saved")


@router.post(f"{_CLASS}/archive")
def archive(school_class: TaughtClass, archived: Annotated[bool, Form()] = True) -> Response:
    school_class.archived = archived
    return see_other(f"/teach/classes/{school_class.id}/settings?done=saved")


@router.post(f"{_CLASS}/teachers")
def add_teacher(
    request: Request, db: Database, teacher: Teacher, school_class: TaughtClass, username: FormLine = ""
) -> Response:
    try:
        classes.add_teacher(db, teacher, school_class, username)
    except Invalid as error:
        return _settings_page(request, db, school_class, error=error, username=username)
    return see_other(f"/teach/classes/{school_class.id}/settings?done=added")


@router.post(f"{_CLASS}/teachers/{{teacher_id}}/remove")
def remove_teacher(
    request: Request, db: Database, teacher: Teacher, school_class: TaughtClass, teacher_id: PathId
) -> Response:
    try:
        classes.remove_teacher(db, teacher, school_class, teacher_id)
    except Invalid as error:
        return _settings_page(request, db, school_class, error=error)
    has_left = teacher_id == teacher.id
    return see_other(
        "/teach/classes" if has_left else f"/teach/classes/{school_class.id}/settings?done=saved"
    )
