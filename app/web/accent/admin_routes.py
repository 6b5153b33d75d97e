"""Admin routes for the school's accent models, and for the merged sounds of each first language."""

from typing import Annotated
from urllib.parse import urlencode

from fastapi import APIRouter, Depends, Form, Request, Response

from app.core.errors import Invalid
from app.features.accent import groups, school_models, training
from app.web.shared.auth import CurrentUser, require_admin
from app.web.shared.dependencies import Context, Database, FormId, FormLine, PathId, QueryLine
from app.web.shared.rendering import render, see_other
from engine.api.accent import FEWEST_SPEAKERS
from engine.api.accent_kinds import ClassifierKind

router = APIRouter(prefix="/admin/accent", dependencies=[Depends(require_admin)])

_KINDS = {kind: kind.label for kind in ClassifierKind}


def _models_page(
    request: Request, db: Database, ctx: Context, kind: ClassifierKind, error: Invalid | None = None
) -> Response:
    return render(
        request,
        "accent/models.html",
        error=error,
        kind=kind,
        kinds=_KINDS,
        starter=school_models.starter(ctx.settings),
        chosen=school_models.chosen_model(db),
        models=[(model, school_models.validation_of(model)) for model in school_models.list_all(db)],
        stated=groups.first_languages(db),
        ready=training.ready_by_language(db),
        fewest=FEWEST_SPEAKERS,
    )


@router.get("")
def models_page(request: Request, db: Database, ctx: Context) -> Response:
    return _models_page(request, db, ctx, ClassifierKind.ENCODER)


@router.post("/models")
def train_model(
    request: Request,
    db: Database,
    ctx: Context,
    kind: Annotated[ClassifierKind, Form()] = ClassifierKind.ENCODER,
) -> Response:
    try:
        return see_other(f"/admin/accent/models/{training.request_training(db, ctx.jobs, kind).id}")
    except Invalid as error:
        return _models_page(request, db, ctx, kind, error)


@router.get("/models/{model_id}")
def model_page(request: Request, db: Database, model_id: PathId) -> Response:
    model = school_models.get(db, model_id)
    return render(
        request,
        "accent/model.html",
        model=model,
        kinds=_KINDS,
        validation=school_models.validation_of(model),
        is_outdated=school_models.is_outdated(model),
    )


@router.post("/use")
def use_model(db: Database, admin: CurrentUser, model_id: FormId = None) -> Response:
    school_models.choose(db, admin, model_id)
    return see_other("/admin/accent?done=saved")


@router.post("/models/{model_id}/delete")
def delete_model(db: Database, admin: CurrentUser, model_id: PathId) -> Response:
    school_models.remove(db, admin, model_id)
    return see_other("/admin/accent?done=deleted")


@router.get("/sounds")
def language_sounds_page(
    request: Request, db: Database, admin: CurrentUser, language: QueryLine = ""
) -> Response:
    overview = groups.overview(db, admin, groups.LearnerGroup(None, language or None))
    return render(request, "accent/language_sounds.html", overview=overview)


@router.post("/sounds")
def analyse_language_sounds(db: Database, ctx: Context, language: FormLine = "") -> Response:
    groups.request_analysis(db, ctx.jobs, groups.LearnerGroup(None, language or None))
    return see_other(f"/admin/accent/sounds?{urlencode({'language': language})}")
