"""The admin's pages for users and API keys."""

from typing import Annotated, Any

from fastapi import APIRouter, Form, Request, Response

from app.core.errors import Invalid
from app.features.accounts import api_keys, first_languages, sessions
from app.features.accounts import service as accounts
from app.features.admin import service as people
from app.features.privacy import service as privacy
from app.models.accounts import AgeGroup, Role, User
from app.web.shared.auth import CurrentUser
from app.web.shared.confirmation import ask_first
from app.web.shared.cookies import set_session_cookie
from app.web.shared.dependencies import Database, FormLine, FormText, PathId, QueryLine, context_of
from app.web.shared.rendering import render, see_other
from app.web.shared.stale_forms import FormState, require_unchanged

router = APIRouter()

ChosenRole = Annotated[Role, Form()]


def _access_state(person: User) -> FormState:
    return {"Role": person.role.title(), "Can sign in": "Yes" if person.active else "No"}


def _details_state(person: User) -> FormState:
    return {
        "Name": person.name,
        "First language": person.first_language and person.first_language.title(),
        "Age group": person.age_group and person.age_group.label,
    }


def _user_page(request: Request, person: User, **extra: Any) -> Response:
    ages, languages = {age.value: age.label for age in AgeGroup}, first_languages.suggestions()
    return render(
        request,
        "admin/user.html",
        person=person,
        access_state=_access_state(person),
        details_state=_details_state(person),
        ages=ages,
        languages=languages,
        **extra,
    )


@router.get("/users")
def user_list(request: Request, db: Database, search: QueryLine = "") -> Response:
    users, more = people.search_users(db, search)
    return render(request, "admin/users.html", users=users, more=more, search=search)


@router.get("/new-user")
def new_user_page(request: Request) -> Response:
    return render(request, "admin/new_user.html", name="", username="", role=Role.learner)


@router.post("/new-user")
def create_user(
    request: Request,
    db: Database,
    admin: CurrentUser,
    role: ChosenRole,
    name: FormLine = "",
    username: FormLine = "",
) -> Response:
    try:
        person, password = people.create_user(db, admin, name=name, username=username, role=role)
    except Invalid as error:
        return render(request, "admin/new_user.html", error=error, name=name, username=username, role=role)
    return _user_page(request, person, password=password)


@router.get("/users/{user_id}")
def user_page(request: Request, db: Database, user_id: PathId) -> Response:
    return _user_page(request, people.get_user(db, user_id))


@router.post("/users/{user_id}")
def set_access(
    request: Request,
    db: Database,
    admin: CurrentUser,
    user_id: PathId,
    role: ChosenRole,
    active: Annotated[bool, Form()] = False,
    seen: FormText = "",
) -> Response:
    person = people.get_user(db, user_id)
    try:
        require_unchanged(db, seen, lambda: _access_state(person))
        orphans = privacy.classes_taught_alone(db, person) if person.active else ()
        people.set_access(db, admin, person, role=role, active=active)
    except Invalid as error:
        return _user_page(request, person, error=error, typed_access={"role": role, "active": active})
    if person.id == admin.id and not (active and person.is_admin):
        ask_first(
            request, "This is your own account. Only another admin can undo this.", "Give up being an admin"
        )
    if orphans and not (active and person.teaches):
        names = ", ".join(each.name for each in orphans)
        ask_first(request, f"{person.name} is the only teacher of: {names}.", "Leave them with no teacher")
    return see_other(f"/admin/users/{person.id}?done=saved" if admin.is_admin else "/")


@router.post("/users/{user_id}/details")
def update_user(
    request: Request,
    db: Database,
    user_id: PathId,
    name: FormLine = "",
    first_language: FormLine = "",
    age_group: Annotated[AgeGroup | None, Form()] = None,
    seen: FormText = "",
) -> Response:
    person = people.get_user(db, user_id)
    typed: dict[str, Any] = {"name": name, "first_language": first_language, "age_group": age_group}
    try:
        require_unchanged(db, seen, lambda: _details_state(person))
        accounts.update_profile(person, **typed)
    except Invalid as error:
        return _user_page(request, person, error=error, typed=typed)
    return see_other(f"/admin/users/{person.id}?done=saved")


@router.post("/users/{user_id}/password")
def reset_password(request: Request, db: Database, admin: CurrentUser, user_id: PathId) -> Response:
    person = people.get_user(db, user_id)
    if person.id == admin.id:
        question = (
            "This is your own account. Your password stops working, and the new one is shown only once."
        )
        ask_first(request, question, "Replace my password")
    password = people.reset_password(db, admin, person)
    if person.id != admin.id:
        return _user_page(request, person, password=password)
    days = context_of(request).settings.session_days
    request.state.new_session = token = sessions.start(db, admin, days=days)
    page = _user_page(request, person, password=password)
    set_session_cookie(request, page, token, days=days)
    return page


def _keys_page(request: Request, db: Database, **shown: Any) -> Response:
    shown.setdefault("chosen", api_keys.DEFAULT_SCOPES)
    return render(request, "admin/keys.html", keys=api_keys.list_all(db), **shown)


@router.get("/keys")
def key_list(request: Request, db: Database) -> Response:
    return _keys_page(request, db)


@router.post("/keys")
def create_key(
    request: Request,
    db: Database,
    admin: CurrentUser,
    name: FormLine = "",
    scope: Annotated[list[api_keys.Scope] | None, Form()] = None,
    offers_scopes: Annotated[bool, Form()] = False,
) -> Response:
    """`offers_scopes` tells a page with no box ticked from a program that knows of no scopes."""
    chosen = scope or (() if offers_scopes else api_keys.DEFAULT_SCOPES)
    try:
        token = people.create_key(db, admin, name, chosen)
    except Invalid as error:
        return _keys_page(request, db, error=error, name=name, chosen=chosen)
    return _keys_page(request, db, token=token)


@router.post("/keys/{key_id}/delete")
def revoke_key(db: Database, admin: CurrentUser, key_id: PathId) -> Response:
    people.revoke_key(db, admin, key_id)
    return see_other("/admin/keys?done=deleted")
