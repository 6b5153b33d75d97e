"""The admin's pages for sign-in providers and for turning passwords off."""

from typing import Annotated

from fastapi import APIRouter, Depends, Form, Request, Response

from app.core.errors import Invalid
from app.features.accounts import password_policy
from app.features.sso import providers
from app.features.sso.providers import ProviderDraft
from app.models.federation import SsoProvider
from app.web.shared.auth import CurrentUser, require_admin
from app.web.shared.dependencies import Database, FormLine, FormText, PathId
from app.web.shared.federation import public_url
from app.web.shared.rendering import render, see_other
from app.web.shared.stale_forms import FormState, require_unchanged

router = APIRouter(prefix="/admin/sso", dependencies=[Depends(require_admin)])


def _draft(
    name: FormLine = "",
    issuer: FormLine = "",
    client_id: FormLine = "",
    client_secret: FormLine = "",
    addresses: FormLine = "",
    domains: FormLine = "",
    tenants: FormLine = "",
    teacher_claim: FormLine = "",
    teacher_values: FormLine = "",
    makes_accounts: Annotated[bool, Form()] = False,
) -> ProviderDraft:
    return ProviderDraft(
        name=name,
        issuer=issuer,
        client_id=client_id,
        client_secret=client_secret,
        addresses=addresses,
        domains=domains,
        tenants=tenants,
        teacher_claim=teacher_claim,
        teacher_values=teacher_values,
        makes_accounts=makes_accounts,
    )


TypedProvider = Annotated[ProviderDraft, Depends(_draft)]


def _state(provider: SsoProvider) -> FormState:
    shown = ProviderDraft.of(provider)
    return {
        "Name": shown.name,
        "Client id": shown.client_id,
        "Addresses": shown.addresses,
        "Domains": shown.domains,
        "Tenants": shown.tenants,
        "Teachers' claim": f"{shown.teacher_claim} {shown.teacher_values}".strip(),
        "Makes accounts": "Yes" if shown.makes_accounts else "No",
    }


def _list_page(request: Request, db: Database, error: Invalid | None = None) -> Response:
    listed, are_on = providers.list_all(db), password_policy.are_on(db)
    return render(request, "admin/sso.html", error=error, providers=listed, passwords_are_on=are_on)


def _form_page(
    request: Request, provider: SsoProvider | None, draft: ProviderDraft, error: Invalid | None = None
) -> Response:
    return render(
        request,
        "admin/sso_provider.html",
        error=error,
        provider=provider,
        draft=draft,
        state=provider and _state(provider),
        address=public_url(request),
    )


@router.get("")
def providers_page(request: Request, db: Database) -> Response:
    return _list_page(request, db)


@router.post("/passwords")
def set_passwords(
    request: Request, db: Database, admin: CurrentUser, are_on: Annotated[bool, Form()]
) -> Response:
    try:
        providers.set_passwords(db, admin, are_on=are_on)
    except Invalid as error:
        return _list_page(request, db, error)
    return see_other("/admin/sso?done=saved")


@router.get("/new")
def new_provider_page(request: Request) -> Response:
    return _form_page(request, None, ProviderDraft())


@router.post("/new")
def add_provider(request: Request, db: Database, admin: CurrentUser, draft: TypedProvider) -> Response:
    try:
        providers.save(db, admin, providers.checked(draft, None))
    except Invalid as error:
        return _form_page(request, None, draft, error)
    return see_other("/admin/sso?done=added")


@router.get("/{provider_id}")
def provider_page(request: Request, db: Database, provider_id: PathId) -> Response:
    provider = providers.get(db, provider_id)
    return _form_page(request, provider, ProviderDraft.of(provider))


@router.post("/{provider_id}")
def change_provider(
    request: Request,
    db: Database,
    admin: CurrentUser,
    provider_id: PathId,
    draft: TypedProvider,
    seen: FormText = "",
) -> Response:
    provider = providers.get(db, provider_id)
    try:
        changed = providers.checked(draft, provider)  # First, so that no lock is held while it waits.
        require_unchanged(db, seen, lambda: _state(provider))
        providers.save(db, admin, changed)
    except Invalid as error:
        return _form_page(request, provider, draft, error)
    return see_other("/admin/sso?done=saved")


@router.post("/{provider_id}/delete")
def delete_provider(request: Request, db: Database, admin: CurrentUser, provider_id: PathId) -> Response:
    try:
        providers.remove(db, admin, providers.get(db, provider_id))
    except Invalid as error:
        return _list_page(request, db, error)
    return see_other("/admin/sso?done=deleted")
