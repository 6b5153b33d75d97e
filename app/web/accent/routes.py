"""A learner's accent profile, and the sounds that a class merges."""

from typing import Annotated
from urllib.parse import urlencode

from fastapi import APIRouter, Form, Request, Response

from app.core.errors import Invalid
from app.features.accent import groups, profile
from app.features.accent.names import language_label
from app.features.accounts import first_languages
from app.web.accent import admin_routes
from app.web.classes.dependencies import Pupil, TaughtClass
from app.web.shared.auth import CurrentUser, Teacher
from app.web.shared.dependencies import Context, Database, FormLine, QueryLine
from app.web.shared.rendering import render, see_other

router = APIRouter()
router.include_router(admin_routes.router)

Checkbox = Annotated[bool, Form()]


def _profile_page(
    request: Request, db: Database, ctx: Context, user: CurrentUser, typed: str, error: Invalid | None = None
) -> Response:
    return render(
        request,
        "accent/profile.html",
        error=error,
        profile=profile.build_profile(db, ctx.settings, user, viewer=user),
        typed=typed,
        suggestions=sorted(language_label(name.lower()) for name in first_languages.suggestions()),
        language_label=language_label,
    )


@router.get("/accent")
def profile_page(request: Request, db: Database, ctx: Context, user: CurrentUser) -> Response:
    return _profile_page(request, db, ctx, user, language_label(user.first_language or ""))


@router.post("/accent/language")
def set_first_language(
    request: Request, db: Database, ctx: Context, user: CurrentUser, first_language: FormLine = ""
) -> Response:
    try:
        user.first_language = first_languages.normalise(first_language)
    except Invalid as error:
        return _profile_page(request, db, ctx, user, first_language, error)
    return see_other("/accent?done=saved")


@router.post("/accent/guess")
def hide_guess(db: Database, user: CurrentUser, hidden: Checkbox = False) -> Response:
    profile.hide_guess(db, user, hidden=hidden)
    return see_other("/accent?done=saved")


@router.post("/accent/training")
def allow_training(db: Database, ctx: Context, user: CurrentUser, allowed: Checkbox = False) -> Response:
    profile.allow_training(db, ctx.jobs, user, allowed=allowed)
    return see_other("/accent?done=saved")


@router.get("/teach/classes/{class_id}/learners/{learner_id}/accent")
def pupil_profile_page(
    request: Request,
    db: Database,
    ctx: Context,
    teacher: Teacher,
    school_class: TaughtClass,
    pupil: Pupil,
) -> Response:
    return render(
        request,
        "accent/pupil.html",
        school_class=school_class,
        profile=profile.build_profile(db, ctx.settings, pupil, viewer=teacher),
        language_label=language_label,
    )


@router.get("/teach/classes/{class_id}/sounds")
def class_sounds_page(
    request: Request, db: Database, teacher: Teacher, school_class: TaughtClass, language: QueryLine = ""
) -> Response:
    overview = groups.overview(db, teacher, groups.LearnerGroup(school_class.id, language or None))
    return render(request, "accent/class_sounds.html", school_class=school_class, overview=overview)


@router.post("/teach/classes/{class_id}/sounds")
def analyse_class_sounds(
    db: Database, ctx: Context, school_class: TaughtClass, language: FormLine = ""
) -> Response:
    groups.request_analysis(db, ctx.jobs, groups.LearnerGroup(school_class.id, language or None))
    return see_other(f"/teach/classes/{school_class.id}/sounds?{urlencode({'language': language})}")
