"""The pages of a launched user: choosing work, a class's link to its course, and a window of their own."""

from typing import Annotated

from fastapi import APIRouter, Depends, Form, Request, Response

from app.core.errors import Invalid
from app.features.assignments import service as assignments
from app.features.lessons import service as lessons
from app.features.lti import deep_linking, delivery, roster, status, windows
from app.features.lti.deep_linking import PendingChoice
from app.models.accounts import User
from app.web.classes.dependencies import TaughtClass
from app.web.lti import admin_routes
from app.web.shared.auth import CurrentUser, Teacher
from app.web.shared.cookies import session_cookie
from app.web.shared.dependencies import Database, FormId
from app.web.shared.federation import public_url
from app.web.shared.rendering import render, see_other

router = APIRouter()
router.include_router(admin_routes.router)


def _pending(db: Database, teacher: Teacher, token: str) -> PendingChoice:
    return deep_linking.pending(db, teacher, token)


Asked = Annotated[PendingChoice, Depends(_pending)]


def _picker(
    request: Request, db: Database, teacher: User, asked: PendingChoice, error: Invalid | None = None
) -> Response:
    return render(
        request,
        "lti/choose.html",
        error=error,
        asked=asked,
        lessons=[lesson for lesson in lessons.offered_to(db, teacher) if lesson.items],
        assignments=assignments.of_class(db, asked.school_class),
    )


@router.get("/lti/choose/{token}")
def picker(request: Request, db: Database, teacher: Teacher, asked: Asked) -> Response:
    return _picker(request, db, teacher, asked)


@router.post("/lti/choose/{token}")
def choose(
    request: Request,
    db: Database,
    teacher: Teacher,
    asked: Asked,
    lesson: FormId = None,
    assignment: FormId = None,
    cancel: Annotated[bool, Form()] = False,
) -> Response:
    items, url = [], f"{public_url(request)}/lti/launch"
    try:
        if not cancel:
            items.append(
                deep_linking.choose(
                    db, teacher, asked, lesson_id=lesson, assignment_id=assignment, launch_url=url
                )
            )
    except Invalid as error:
        return _picker(request, db, teacher, asked, error)
    return_url, token = deep_linking.respond(db, asked, items)
    return render(request, "lti/chosen.html", platform=asked.platform, return_url=return_url, token=token)


@router.post("/lti/window")
def window_ticket(request: Request, db: Database, _user: CurrentUser) -> dict[str, str]:
    return {"ticket": windows.issue_ticket(db, session_cookie(request) or "")}


@router.get("/teach/classes/{class_id}/course")
def course_page(request: Request, db: Database, school_class: TaughtClass) -> Response:
    found = status.of_course(db, status.get_course(db, school_class.id))
    return render(request, "lti/course.html", school_class=school_class, status=found)


@router.post("/teach/classes/{class_id}/course/roster")
def read_roster(db: Database, school_class: TaughtClass) -> Response:
    roster.read(db, status.get_course(db, school_class.id))
    return see_other(f"/teach/classes/{school_class.id}/course")


@router.post("/teach/classes/{class_id}/course/marks")
def send_marks_again(db: Database, school_class: TaughtClass) -> Response:
    delivery.send_again(db, status.get_course(db, school_class.id).class_id)
    return see_other(f"/teach/classes/{school_class.id}/course")
