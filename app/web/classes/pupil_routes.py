"""Routes with which a teacher views and manages the learners of a class."""

from typing import Annotated, Any

from fastapi import APIRouter, Form, Request, Response

from app.core.errors import Invalid
from app.features.accounts import first_languages
from app.features.assignments import marks
from app.features.assignments import service as assignments
from app.features.attempts import service as attempts
from app.features.classes import service as classes
from app.features.classes import trends, trouble
from app.models.accounts import AgeGroup, User
from app.models.classes import SchoolClass
from app.models.strictness import Strictness
from app.web.classes.dependencies import Pupil, TaughtClass
from app.web.classes.printing import cards_page, server_address
from app.web.shared.auth import Teacher
from app.web.shared.dependencies import Database, FormLine, QueryId
from app.web.shared.rendering import render, see_other

router = APIRouter(prefix="/teach/classes/{class_id}")


def _list_page(request: Request, db: Database, school_class: SchoolClass, **extra: Any) -> Response:
    return render(
        request,
        "classes/learners.html",
        school_class=school_class,
        learners=classes.learners(db, school_class),
        site=server_address(request),
        **extra,
    )


def _pupil_page(
    request: Request,
    db: Database,
    teacher: User,
    school_class: SchoolClass,
    pupil: User,
    before: int | None = None,
    **extra: Any,
) -> Response:
    latest = trends.latest_attempts(teacher, school_class.id, pupil.id)
    return render(
        request,
        "classes/pupil.html",
        school_class=school_class,
        pupil=pupil,
        trend=trends.trends(db, latest).get(pupil.id),
        grids=marks.mark_grids(db, assignments.of_class(db, school_class), [pupil]),
        words=trouble.hardest_words(db, latest, Strictness.standard),
        sounds=trouble.hardest_sounds(db, latest),
        page=attempts.page(db, teacher, learner_id=pupil.id, before=before),
        first_languages=first_languages.suggestions(),
        **extra,
    )


@router.get("/learners")
def learner_list(request: Request, db: Database, school_class: TaughtClass) -> Response:
    return _list_page(request, db, school_class)


@router.post("/cards")
def print_sign_in_cards(
    request: Request,
    db: Database,
    teacher: Teacher,
    school_class: TaughtClass,
    learner: Annotated[list[int], Form(default_factory=list)],
) -> Response:
    try:
        cards = classes.reset_passwords(db, teacher, school_class, learner)
    except Invalid as error:
        return _list_page(request, db, school_class, error=error)
    return cards_page(request, school_class, cards)


@router.get("/learners/{learner_id}")
def pupil_page(
    request: Request,
    db: Database,
    teacher: Teacher,
    school_class: TaughtClass,
    pupil: Pupil,
    before: QueryId = None,
) -> Response:
    return _pupil_page(request, db, teacher, school_class, pupil, before)


@router.post("/learners/{learner_id}")
def update_pupil(
    request: Request,
    db: Database,
    teacher: Teacher,
    school_class: TaughtClass,
    pupil: Pupil,
    name: FormLine = "",
    first_language: FormLine = "",
    age_group: Annotated[AgeGroup | None, Form()] = None,
) -> Response:
    try:
        classes.update_learner(
            school_class, pupil, name=name, first_language=first_language, age_group=age_group
        )
    except Invalid as error:
        draft = {"name": name, "first_language": first_language, "age_group": age_group}
        return _pupil_page(request, db, teacher, school_class, pupil, error=error, draft=draft)
    return see_other(f"{request.url.path}?done=saved")


@router.post("/learners/{learner_id}/remove")
def remove_pupil(db: Database, teacher: Teacher, school_class: TaughtClass, pupil: Pupil) -> Response:
    classes.remove_learner(db, teacher, school_class, pupil)
    return see_other(f"/teach/classes/{school_class.id}/learners?done=saved")
