"""A learner joins a class by its code, link or QR code."""

from fastapi import APIRouter, Request, Response

from app.core.errors import Invalid, NotFound, RateLimited
from app.features.accounts import service as accounts
from app.features.accounts import sign_up
from app.features.accounts.sign_up import SignUpPolicy
from app.features.classes import service as classes
from app.models.classes import SchoolClass
from app.web.shared import rate_limits
from app.web.shared.auth import OptionalUser, start_session
from app.web.shared.dependencies import Context, Database, FormLine, FormText, QueryLine
from app.web.shared.locales import chosen_language
from app.web.shared.rendering import render, see_other

router = APIRouter(prefix="/join")


@router.get("")
def code_page(request: Request, db: Database, _user: OptionalUser, code: QueryLine = "") -> Response:
    if not code:
        return render(request, "classes/join_code.html", code="")
    try:
        return see_other(f"/join/{_class_of(request, db, code).spaced_code}")
    except (NotFound, RateLimited) as error:
        return render(
            request, "classes/join_code.html", error=error, status_code=error.status_code, code=code
        )


@router.get("/{code}")
def join_page(request: Request, db: Database, ctx: Context, user: OptionalUser, code: str) -> Response:
    school_class = _class_of(request, db, code)
    return render(
        request,
        "classes/join.html",
        school_class=school_class,
        is_enrolled=user and classes.is_enrolled(db, school_class, user),
        may_sign_up=sign_up.policy_in_force(db, ctx.settings) is not SignUpPolicy.nobody,
        name="",
        username="",
    )


@router.post("/{code}")
def join(
    request: Request,
    db: Database,
    ctx: Context,
    user: OptionalUser,
    code: str,
    name: FormLine = "",
    username: FormLine = "",
    password: FormText = "",
) -> Response:
    school_class = _class_of(request, db, code)
    joined = f"/join/{school_class.spaced_code}"
    if user:
        classes.enrol(db, school_class, user)
        return see_other(joined)
    sign_up.require_allowed(db, ctx.settings, has_class_code=True)
    try:
        rate_limits.limit_sign_ups(request)
        user = accounts.create(
            db, name=name, username=username, password=password, locale=chosen_language(request)
        )
    except (Invalid, RateLimited) as error:
        return render(
            request,
            "classes/join.html",
            error=error,
            school_class=school_class,
            is_enrolled=False,
            may_sign_up=True,
            name=name,
            username=username,
        )
    classes.enrol(db, school_class, user)
    return start_session(request, db, user, joined)


def _class_of(request: Request, db: Database, code: str) -> SchoolClass:
    with rate_limits.limit_class_code_failures(request):
        return classes.find_by_code(db, code)
