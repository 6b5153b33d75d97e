"""The admin's pages for learning platforms and signing keys."""

from dataclasses import asdict
from typing import Annotated

from fastapi import APIRouter, Depends, Form, Request, Response

from app.core.errors import Invalid
from app.features.lti import keys, platforms, registration
from app.features.lti.platforms import PlatformDraft
from app.models.lti import LtiPlatform
from app.web.shared.auth import CurrentUser, require_admin
from app.web.shared.dependencies import Database, FormLine, FormText, PathId
from app.web.shared.federation import public_url
from app.web.shared.rendering import render, see_other
from app.web.shared.stale_forms import FormState, require_unchanged

router = APIRouter(prefix="/admin/lti", dependencies=[Depends(require_admin)])


def _draft(
    name: FormLine = "",
    addresses: FormLine = "",
    issuer: FormLine = "",
    client_id: FormLine = "",
    deployments: FormLine = "",
    login_url: FormLine = "",
    token_url: FormLine = "",
    token_audience: FormLine = "",
    keys_url: FormLine = "",
) -> PlatformDraft:
    return PlatformDraft(
        name=name,
        addresses=addresses,
        issuer=issuer,
        client_id=client_id,
        deployments=deployments,
        login_url=login_url,
        token_url=token_url,
        token_audience=token_audience,
        keys_url=keys_url,
    )


TypedPlatform = Annotated[PlatformDraft, Depends(_draft)]


def _state(platform: LtiPlatform) -> FormState:
    shown = asdict(PlatformDraft.of(platform))
    return {name.replace("_", " ").capitalize(): value for name, value in shown.items()}


def _list_page(
    request: Request,
    db: Database,
    draft: PlatformDraft | None = None,
    *,
    token: str | None = None,
    error: Invalid | None = None,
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


def _form_page(
    request: Request, platform: LtiPlatform | None, draft: PlatformDraft, error: Invalid | None = None
) -> Response:
    return render(
        request,
        "admin/lti_platform.html",
        error=error,
        platform=platform,
        draft=draft,
        state=platform and _state(platform),
        address=public_url(request),
    )


@router.get("")
def platforms_page(request: Request, db: Database) -> Response:
    return _list_page(request, db)


@router.post("")
def invite(request: Request, db: Database, admin: CurrentUser, draft: TypedPlatform) -> Response:
    try:
        return _list_page(request, db, token=registration.invite(db, admin, draft.name, draft.addresses))
    except Invalid as error:
        return _list_page(request, db, draft, error=error)


@router.post("/rotate")
def rotate_key(db: Database, admin: CurrentUser, withdraw: Annotated[bool, Form()] = False) -> Response:
    keys.rotate(db, admin, withdraw=withdraw)
    return see_other("/admin/lti?done=saved")


@router.get("/new")
def new_platform_page(request: Request) -> Response:
    return _form_page(request, None, PlatformDraft())


@router.post("/new")
def add_platform(request: Request, db: Database, admin: CurrentUser, draft: TypedPlatform) -> Response:
    try:
        platforms.save(db, admin, draft, None)
    except Invalid as error:
        return _form_page(request, None, draft, error)
    return see_other("/admin/lti?done=added")


@router.get("/{platform_id}")
def platform_page(request: Request, db: Database, platform_id: PathId) -> Response:
    platform = platforms.get(db, platform_id)
    return _form_page(request, platform, PlatformDraft.of(platform))


@router.post("/{platform_id}")
def change_platform(
    request: Request,
    db: Database,
    admin: CurrentUser,
    platform_id: PathId,
    draft: TypedPlatform,
    seen: FormText = "",
) -> Response:
    platform = platforms.get(db, platform_id)
    try:
        require_unchanged(db, seen, lambda: _state(platform))
        platforms.save(db, admin, draft, platform)
    except Invalid as error:
        return _form_page(request, platform, draft, error)
    return see_other("/admin/lti?done=saved")


@router.post("/{platform_id}/delete")
def delete_platform(db: Database, admin: CurrentUser, platform_id: PathId) -> Response:
    platforms.remove(db, admin, platforms.get(db, platform_id))
    return see_other("/admin/lti?done=deleted")
