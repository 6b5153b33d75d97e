"""The admin's pages for sign-in providers and for turning passwords off."""

from typing import Annotated

from fastapi import APIRouter, Depends, Form, Request, Response

from app.core.errors import Invalid
from app.features.accounts import password_policy
from app.features.sso import providers
from app.features.sso.providers import ProviderDraft
from app.models.federation import SsoProvider
from app.web.shared.auth import CurrentUser, require_admin
from app.web.shared.connection_editor import ConnectionEditor
from app.web.shared.dependencies import Database
from app.web.shared.rendering import render, see_other
from app.web.shared.stale_forms import FormState

router = APIRouter(prefix="/admin/sso", dependencies=[Depends(require_admin)])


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


ConnectionEditor[SsoProvider, ProviderDraft, SsoProvider](
    name="provider",
    template="admin/sso_provider.html",
    draft_type=ProviderDraft,
    draft_of=ProviderDraft.of,
    state_of=_state,
    get=providers.get,
    check=providers.checked,
    save=lambda db, admin, checked, _stored: providers.save(db, admin, checked),
    remove=providers.remove,
    list_page=_list_page,
).add_routes(router)
