"""Routes that create and edit assignments, and export the gradebook."""

from typing import Annotated, Any, Literal
from zoneinfo import ZoneInfo

from fastapi import APIRouter, Depends, Request, Response

from app.core.errors import Invalid
from app.core.translation import N_
from app.features.assignments import gradebook, marks, sittings
from app.features.assignments import service as assignments
from app.features.classes import groups
from app.features.classes import service as classes
from app.features.lessons import service as lessons
from app.models.accounts import User
from app.models.assignments import Assignment
from app.models.base import now
from app.models.classes import SchoolClass
from app.web.assignments.forms import AssignmentForm, SubmittedAssignmentForm
from app.web.classes.dependencies import Pupil, TaughtClass
from app.web.shared.auth import Teacher
from app.web.shared.dependencies import Context, Database, FormId, FormText, PathId, QueryId, context_of
from app.web.shared.download import attachment_response
from app.web.shared.rendering import render, see_other
from app.web.shared.stale_forms import FormState, require_unchanged

router = APIRouter(prefix="/teach/classes/{class_id}")


def _class_assignment(db: Database, school_class: TaughtClass, assignment_id: PathId) -> Assignment:
    return assignments.pick(assignments.of_class(db, school_class), assignment_id)


ClassAssignment = Annotated[Assignment, Depends(_class_assignment)]


def _new_page(
    request: Request, db: Database, teacher: User, school_class: SchoolClass, **extra: Any
) -> Response:
    offered = [lesson for lesson in lessons.offered_to(db, teacher) if lesson.items]
    return _form_page(request, db, "new", school_class, lessons=offered, **extra)


def _edit_page(
    request: Request, db: Database, school_class: SchoolClass, assignment: Assignment, **extra: Any
) -> Response:
    zone = context_of(request).settings.time_zone
    extra.setdefault("draft", AssignmentForm.of(assignment, assignments.recipients(db, assignment), zone))
    state = _state(db, school_class, assignment, zone)
    return _form_page(request, db, "edit", school_class, assignment=assignment, state=state, **extra)


def _form_page(
    request: Request, db: Database, name: str, school_class: SchoolClass, **extra: Any
) -> Response:
    return render(
        request,
        f"assignments/{name}.html",
        school_class=school_class,
        learners=classes.learners(db, school_class),
        groups=groups.of_class(db, school_class),
        **extra,
    )


def _state(db: Database, school_class: SchoolClass, assignment: Assignment, zone: ZoneInfo) -> FormState:
    saved = AssignmentForm.of(assignment, assignments.recipients(db, assignment), zone)
    chosen = (
        each.username for each in classes.learners(db, school_class) if each.id in (saved.learner or ())
    )
    return {
        N_("Who gets it"): N_("The whole class") if assignment.is_for_all else ", ".join(chosen),
        N_("Opening date"): saved.opens_date and f"{saved.opens_date} {saved.opens_time}",
        N_("Due date"): f"{saved.due_date} {saved.due_time}",
        N_("Tries for each item"): saved.max_attempts,
        N_("Which try counts"): saved.counting,
        N_("Strictness"): saved.strictness,
        N_("Timed reading, in seconds"): saved.timed_seconds,
        N_("Time limit, in minutes"): assignment.test_minutes,
    }


@router.get("/assignments")
def assignment_list(request: Request, db: Database, school_class: TaughtClass) -> Response:
    found = assignments.of_class(db, school_class)
    learner_ids = [learner.id for learner in classes.learners(db, school_class)]
    return render(
        request,
        "assignments/list.html",
        school_class=school_class,
        assignments=found,
        items_tried=marks.items_tried(db, found, school_class.id),
        recipients=marks.recipients_among(db, found, learner_ids),
        now=now(),
    )


@router.get("/assign")
def new_assignment_page(
    request: Request,
    db: Database,
    ctx: Context,
    teacher: Teacher,
    school_class: TaughtClass,
    lesson: QueryId = None,
) -> Response:
    last = max(assignments.of_class(db, school_class), key=lambda each: each.id, default=None)
    draft = AssignmentForm.after(last, ctx.settings.time_zone)
    return _new_page(request, db, teacher, school_class, draft=draft, lesson_id=lesson)


@router.post("/assign")
def create_assignment(
    request: Request,
    db: Database,
    ctx: Context,
    teacher: Teacher,
    school_class: TaughtClass,
    draft: SubmittedAssignmentForm,
    lesson_id: FormId = None,
) -> Response:
    try:
        if lesson_id is None:
            raise Invalid("Choose a lesson.")
        lesson = lessons.get_offered(db, teacher, lesson_id)
        terms = draft.new_terms(ctx.settings.time_zone, ctx.settings.max_seconds)
        audience = draft.chosen_audience(groups.of_class(db, school_class))
        created = assignments.create(db, school_class, lesson, terms, audience)
    except Invalid as error:
        return _new_page(request, db, teacher, school_class, error=error, draft=draft, lesson_id=lesson_id)
    return _to_marks(created, "assigned")


@router.get("/assignments/{assignment_id}")
def assignment_page(
    request: Request, db: Database, school_class: TaughtClass, assignment: ClassAssignment
) -> Response:
    return _edit_page(request, db, school_class, assignment)


@router.post("/assignments/{assignment_id}")
def change_assignment(
    request: Request,
    db: Database,
    ctx: Context,
    school_class: TaughtClass,
    assignment: ClassAssignment,
    draft: SubmittedAssignmentForm,
    seen: FormText = "",
) -> Response:
    zone = ctx.settings.time_zone
    try:
        require_unchanged(db, seen, lambda: _state(db, school_class, assignment, zone))
        audience = draft.chosen_audience(groups.of_class(db, school_class))
        assignments.change(db, assignment, draft.terms(zone, ctx.settings.max_seconds), audience)
    except Invalid as error:
        return _edit_page(request, db, school_class, assignment, error=error, draft=draft)
    return _to_marks(assignment, "saved")


@router.post("/assignments/{assignment_id}/release")
def release_results(db: Database, assignment: ClassAssignment) -> Response:
    sittings.release(db, assignment)
    return _to_marks(assignment, "released")


@router.post("/assignments/{assignment_id}/learners/{learner_id}/reopen")
def give_more_time(db: Database, teacher: Teacher, assignment: ClassAssignment, pupil: Pupil) -> Response:
    sittings.reopen(db, teacher, assignment, pupil)
    return _to_marks(assignment, "saved")


def _to_marks(assignment: Assignment, done: str) -> Response:
    return see_other(f"/teach/classes/{assignment.class_id}?assignment={assignment.id}&done={done}")


@router.post("/assignments/{assignment_id}/delete")
def delete_assignment(
    db: Database, teacher: Teacher, school_class: TaughtClass, assignment: ClassAssignment
) -> Response:
    assignments.remove(db, teacher, school_class, assignment)
    return see_other(f"/teach/classes/{school_class.id}/assignments?done=deleted")


@router.get("/gradebook.{kind}")
def export_gradebook(
    db: Database,
    ctx: Context,
    teacher: Teacher,
    school_class: TaughtClass,
    kind: Literal["csv", "xlsx"],
    assignment: QueryId = None,
) -> Response:
    title, content = gradebook.export(
        db, teacher, school_class, assignment_id=assignment, kind=kind, zone=ctx.settings.time_zone
    )
    return attachment_response(content, title, kind)
