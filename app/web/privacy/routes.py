"""Routes for consent, data export and erasure, by users themselves or by their teacher or an admin."""

from typing import Annotated, Any, Literal

from fastapi import APIRouter, Depends, Form, Request, Response
from fastapi.responses import StreamingResponse

from app.core.errors import Invalid, RateLimited
from app.features.admin import service as people
from app.features.consent import policy
from app.features.consent import service as consent
from app.features.privacy import download
from app.features.privacy import service as privacy
from app.models.accounts import User
from app.web.classes.dependencies import TaughtClass
from app.web.shared import rate_limits
from app.web.shared.auth import CurrentUser, Teacher, require_admin
from app.web.shared.confirmation import ask_first
from app.web.shared.dependencies import Context, Database, FormLine, FormText, PathId, context_of
from app.web.shared.rendering import render, see_other

router = APIRouter()
_admin_router = APIRouter(prefix="/admin/users/{user_id}", dependencies=[Depends(require_admin)])

ConsentAnswer = Annotated[Literal["yes", "no"], Form()]


def _managed_learner(db: Database, teacher: Teacher, learner_id: PathId) -> User:
    return privacy.get_managed_learner(db, teacher, learner_id)


ManagedLearner = Annotated[User, Depends(_managed_learner)]


def _page(request: Request, db: Database, name: str, person: User, **extra: Any) -> Response:
    return render(
        request,
        f"privacy/{name}.html",
        person=person,
        standing=consent.status_of(db, person),
        held=privacy.stored_data_counts(db, person),
        policy=policy.load(db),
        **extra,
    )


def _download(request: Request, db: Database, actor: User, person: User) -> Response:
    return StreamingResponse(
        download.archive(db, context_of(request), actor, person),
        media_type="application/zip",
        headers={"Content-Disposition": f'attachment; filename="sayable-data-{person.id}.zip"'},
    )


@router.get("/privacy")
def own_data_page(request: Request, db: Database, user: CurrentUser) -> Response:
    return _page(request, db, "mine", user)


@router.post("/privacy/consent")
def set_own_consent(db: Database, ctx: Context, user: CurrentUser, answer: ConsentAnswer) -> Response:
    privacy.record_consent(db, ctx, user, user, is_given=answer == "yes")
    return see_other("/privacy?done=saved")


@router.post("/privacy/download")
def download_own(request: Request, db: Database, user: CurrentUser) -> Response:
    return _download(request, db, user, user)


@router.post("/privacy/recordings/delete")
def delete_own_recordings(
    db: Database, ctx: Context, user: CurrentUser, only_practice: Annotated[bool, Form()] = False
) -> Response:
    if only_practice:
        privacy.delete_practice_recordings(db, ctx, user)
    else:
        privacy.delete_recordings(db, ctx, user, user)
    return see_other("/privacy?done=deleted")


@router.post("/privacy/delete")
def delete_own_account(
    request: Request, db: Database, ctx: Context, user: CurrentUser, password: FormText = ""
) -> Response:
    try:
        with rate_limits.limit_password_failures(request, db, user.username):
            privacy.confirm_password(user, password)
    except (Invalid, RateLimited) as error:
        return _page(request, db, "mine", user, error=error)
    privacy.delete_account(db, ctx, user, user)
    return see_other("/sign-in?done=deleted")


@router.get("/teach/classes/{class_id}/consent")
def class_consent(request: Request, db: Database, school_class: TaughtClass) -> Response:
    standings = privacy.consent_statuses_in(db, school_class)
    return render(
        request,
        "privacy/class.html",
        school_class=school_class,
        standings=standings,
        policy=policy.load(db),
        recorded=privacy.with_recordings(db, [each.person for each in standings]),
    )


@router.get("/consent/{learner_id}")
def consent_page(request: Request, db: Database, teacher: Teacher, learner: ManagedLearner) -> Response:
    typed = {"answer": None, "who": "guardian", "guardian": ""}
    return _page(
        request, db, "consent", learner, typed=typed, school_class=privacy.shared_class(db, teacher, learner)
    )


@router.post("/consent/{learner_id}")
def set_learner_consent(
    request: Request,
    db: Database,
    ctx: Context,
    teacher: Teacher,
    learner: ManagedLearner,
    answer: ConsentAnswer,
    who: Annotated[Literal["guardian", "learner"], Form()],
    guardian: FormLine = "",
) -> Response:
    school_class = privacy.shared_class(db, teacher, learner)
    if answer == "no" and (count := privacy.stored_data_counts(db, learner).recordings):
        question = (
            f"A no deletes the recordings of {learner.name} for good. There are {count}. The scores stay."
        )
        ask_first(request, question, "Delete the recordings")
    try:
        named = guardian if who == "guardian" else None
        privacy.record_consent(db, ctx, teacher, learner, is_given=answer == "yes", guardian=named)
    except Invalid as error:
        typed = {"answer": answer, "who": who, "guardian": guardian}
        return _page(request, db, "consent", learner, error=error, typed=typed, school_class=school_class)
    destination = f"/teach/classes/{school_class.id}/consent" if school_class else f"/consent/{learner.id}"
    return see_other(f"{destination}?done=saved")


@_admin_router.get("/data")
def user_data_page(request: Request, db: Database, user_id: PathId) -> Response:
    return _page(request, db, "theirs", people.get_user(db, user_id))


@_admin_router.post("/download")
def download_user_data(request: Request, db: Database, admin: CurrentUser, user_id: PathId) -> Response:
    return _download(request, db, admin, people.get_user(db, user_id))


@_admin_router.post("/recordings/delete")
def delete_user_recordings(db: Database, ctx: Context, admin: CurrentUser, user_id: PathId) -> Response:
    privacy.delete_recordings(db, ctx, admin, people.get_user(db, user_id))
    return see_other(f"/admin/users/{user_id}/data?done=deleted")


@_admin_router.post("/delete")
def delete_user_account(
    request: Request, db: Database, ctx: Context, admin: CurrentUser, user_id: PathId, username: FormLine = ""
) -> Response:
    person = people.get_user(db, user_id)
    try:
        privacy.confirm_username(person, username)
    except Invalid as error:
        return _page(request, db, "theirs", person, error=error)
    if person.id != admin.id and (orphans := privacy.classes_taught_alone(db, person)):
        names = ", ".join(each.name for each in orphans)
        question = f"{person.name} is the only teacher of: {names}. If you go on, you become the teacher."
        ask_first(request, question, "Delete their account")
    privacy.delete_account(db, ctx, admin, person)
    return see_other("/admin/users?done=deleted")


router.include_router(_admin_router)
