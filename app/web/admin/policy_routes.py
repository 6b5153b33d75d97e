"""The admin's page for sign-up, consent and retention."""

from typing import Annotated, Any

from fastapi import APIRouter, Form, Request, Response

from app.core.errors import Invalid
from app.features.accounts import sign_up
from app.features.admin import service as people
from app.features.consent import policy
from app.features.privacy import retention
from app.features.privacy import service as privacy
from app.web.shared.auth import CurrentUser
from app.web.shared.confirmation import ask_first
from app.web.shared.dependencies import Context, Database, FormText, context_of
from app.web.shared.rendering import render, see_other
from app.web.shared.stale_forms import FormState, require_unchanged

router = APIRouter(prefix="/policies")

_MAX_RETENTION_DAYS = 36_500


def _state(request: Request, db: Database) -> FormState:
    consent, retention_period = policy.load(db).sentences()
    who = people.SIGN_UP_WORDS[sign_up.policy(db, context_of(request).settings)]
    return {"Accounts": f"Sign-up is {who}.", "Consent": consent, "Recordings": retention_period}


def _page(request: Request, db: Database, **typed: Any) -> Response:
    stored: dict[str, Any] = {
        "sign_up": sign_up.policy(db, context_of(request).settings),
        "policy": policy.load(db),
        "to_delete": 0,
        "state": _state(request, db),
    }
    return render(
        request, "admin/policies.html", unconsented=privacy.kept_without_consent(db), **stored | typed
    )


@router.get("")
def policies_page(request: Request, db: Database) -> Response:
    return _page(request, db)


@router.post("")
def set_policies(
    request: Request,
    db: Database,
    ctx: Context,
    admin: CurrentUser,
    who: Annotated[sign_up.SignUpPolicy, Form(alias="sign_up")],
    consent: Annotated[policy.ConsentRule, Form()],
    retention_days: Annotated[int | None, Form(ge=1, le=_MAX_RETENTION_DAYS)] = None,
    confirmed_days: Annotated[int | None, Form()] = None,
    seen: FormText = "",
) -> Response:
    new_policy = policy.PrivacyPolicy(consent=consent, retention_days=retention_days)
    try:
        require_unchanged(db, seen, lambda: _state(request, db))
    except Invalid as error:
        return _page(request, db, error=error, sign_up=who, policy=new_policy)
    if to_delete := retention.count_to_confirm(db, retention_days, confirmed_days=confirmed_days):
        return _page(request, db, sign_up=who, policy=new_policy, to_delete=to_delete)
    people.set_sign_up(db, ctx.settings, admin, who)
    if voices := privacy.change_policy(db, ctx, admin, new_policy):
        question = (
            f"The school's accent model learned from people who lack this consent: {voices} in all. "
            "It will be trained again without them, and is lost if too few remain. "
            "To keep it, record their consent first."
        )
        ask_first(request, question, "Change the rule")
    return see_other("/admin/policies?done=saved")


@router.post("/unconsented/delete")
def delete_unconsented(db: Database, ctx: Context, admin: CurrentUser) -> Response:
    privacy.delete_recordings(db, ctx, admin, *privacy.kept_without_consent(db))
    return see_other("/admin/policies?done=deleted")
