"""Routes that create and edit assignments, and export the gradebook."""

from typing import Annotated, Any, Literal

from fastapi import APIRouter, Depends, Request, Response

from app.core.errors import Invalid
from app.features.assignments import gradebook, marks
from app.features.assignments import service as assignments
from app.features.classes import service as classes
from app.features.lessons import service as lessons
from app.models.accounts import User
from app.models.assignments import Assignment
from app.models.base import now
from app.models.classes import SchoolClass
from app.web.assignments.forms import AssignmentForm, SubmittedAssignmentForm
from app.web.classes.dependencies import TaughtClass
from app.web.shared.auth import Teacher
from app.web.shared.dependencies import Context, Database, FormId, PathId, QueryId
from app.web.shared.download import attachment_response
from app.web.shared.rendering import render, see_other

router = APIRouter(prefix="/teach/classes/{class_id}")


def _class_assignment(db: Database, school_class: TaughtClass, assignment_id: PathId) -> Assignment:
    return assignments.pick(assignments.of_class(db, school_class), assignment_id)


ClassAssignment = Annotated[Assignment, Depends(_class_assignment)]


def _new_page(
    request: Request, db: Database, teacher: User, school_class: SchoolClass, **extra: Any
) -> Response:
    offered = [lesson for lesson in lessons.offered_to(db, teacher) if lesson.items]
    return render(request, "assignments/new.html", school_class=school_class, lessons=offered, **extra)


@router.get("/assignments")
def assignment_list(request: Request, db: Database, school_class: TaughtClass) -> Response:
    found = assignments.of_class(db, school_class)
    return render(
        request,
        "assignments/list.html",
        school_class=school_class,
        assignments=found,
        items_tried=marks.items_tried(db, found, school_class.id),
        size=len(classes.learners(db, school_class)),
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
        created = assignments.create(db, school_class, lesson, draft.new_terms(ctx.settings.time_zone))
    except Invalid as error:
        return _new_page(request, db, teacher, school_class, error=error, draft=draft, lesson_id=lesson_id)
    return see_other(f"/teach/classes/{school_class.id}?assignment={created.id}&done=assigned")


@router.get("/assignments/{assignment_id}")
def assignment_page(
    request: Request, ctx: Context, school_class: TaughtClass, assignment: ClassAssignment
) -> Response:
    draft = AssignmentForm.of(assignment, ctx.settings.time_zone)
    return render(
        request, "assignments/edit.html", school_class=school_class, assignment=assignment, draft=draft
    )


@router.post("/assignments/{assignment_id}")
def change_assignment(
    request: Request,
    ctx: Context,
    school_class: TaughtClass,
    assignment: ClassAssignment,
    draft: SubmittedAssignmentForm,
) -> Response:
    try:
        assignments.change(assignment, draft.terms(ctx.settings.time_zone))
    except Invalid as error:
        return render(
            request,
            "assignments/edit.html",
            error=error,
            school_class=school_class,
            assignment=assignment,
            draft=draft,
        )
    return see_other(f"/teach/classes/{school_class.id}?assignment={assignment.id}&done=saved")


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
