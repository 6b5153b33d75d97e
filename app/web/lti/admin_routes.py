"""The admin's pages for learning platforms and signing keys."""

from dataclasses import asdict
from typing import Annotated

from fastapi import APIRouter, Depends, Form, Request, Response

from app.core.errors import Invalid
from app.features.lti import keys, platforms, registration
from app.features.lti.platforms import PlatformDraft
from app.models.lti import LtiPlatform
from app.web.shared.auth import CurrentUser, require_admin
from app.web.shared.connection_editor import ConnectionEditor, form_reader
from app.web.shared.dependencies import Database
from app.web.shared.federation import public_url
from app.web.shared.rendering import render, see_other
from app.web.shared.stale_forms import FormState

router = APIRouter(prefix="/admin/lti", dependencies=[Depends(require_admin)])


def _state(platform: LtiPlatform) -> FormState:
    shown = asdict(PlatformDraft.of(platform))
    return {name.replace("_", " ").capitalize(): value for name, value in shown.items()}


def _list_page(
    request: Request,
    db: Database,
    error: Invalid | None = None,
    *,
    draft: PlatformDraft | None = None,
    token: str | None = None,
) -> Response:
    return render(
        request,
        "admin/lti.html",
        platforms=platforms.list_all(db),
        keys=[(key.created_at, key.retired_at) for key in keys.published(db)],
        address=public_url(request),
        draft=draft or PlatformDraft(),
        token=token,
        error=error,
    )


@router.get("")
def platforms_page(request: Request, db: Database) -> Response:
    return _list_page(request, db)


@router.post("")
def invite(
    request: Request,
    db: Database,
    admin: CurrentUser,
    draft: Annotated[PlatformDraft, Depends(form_reader(PlatformDraft))],
) -> Response:
    try:
        return _list_page(request, db, token=registration.invite(db, admin, draft.name, draft.addresses))
    except Invalid as error:
        return _list_page(request, db, error, draft=draft)


@router.post("/rotate")
def rotate_key(db: Database, admin: CurrentUser, withdraw: Annotated[bool, Form()] = False) -> Response:
    keys.rotate(db, admin, withdraw=withdraw)
    return see_other("/admin/lti?done=saved")


ConnectionEditor[LtiPlatform, PlatformDraft, PlatformDraft](
    name="platform",
    template="admin/lti_platform.html",
    draft_type=PlatformDraft,
    draft_of=PlatformDraft.of,
    state_of=_state,
    get=platforms.get,
    check=lambda draft, _stored: draft,
    save=platforms.save,
    remove=platforms.remove,
    list_page=_list_page,
).add_routes(router)
