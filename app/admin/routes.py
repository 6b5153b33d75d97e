"""The admin's pages."""

from typing import Annotated

from fastapi import APIRouter, Depends, Form, Request, Response

from app.accounts import api_keys, passwords
from app.accounts import service as accounts
from app.accounts.access import Member, require_admin
from app.accounts.models import Role
from app.admin import audit  # noqa: F401
from app.admin import service as people
from app.errors import Invalid
from app.practice import service as attempts
from app.web.dependencies import Database, Line, QueryId, QueryLine, RowId
from app.web.pages import render, see_other

router = APIRouter(prefix="/admin", dependencies=[Depends(require_admin)])

ChosenRole = Annotated[Role, Form()]


@router.get("")
def all_attempts(
    request: Request, db: Database, admin: Member, learner: QueryId = None, before: QueryId = None
) -> Response:
    return render(
        request,
        "admin/attempts.html",
        learner=people.get_user(db, learner) if learner else None,
        page=attempts.page(db, admin, learner_id=learner, before=before),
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
    request: Request, db: Database, role: ChosenRole, name: Line = "", username: Line = ""
) -> Response:
    password = passwords.generate()
    try:
        person = accounts.create(db, name=name, username=username, password=password, role=role)
    except Invalid as error:
        return render(request, "admin/new_user.html", error=error, name=name, username=username, role=role)
    return render(request, "admin/user.html", person=person, password=password)


@router.get("/users/{user_id}")
def user_page(request: Request, db: Database, user_id: RowId) -> Response:
    return render(request, "admin/user.html", person=people.get_user(db, user_id))


@router.post("/users/{user_id}")
def set_access(
    request: Request,
    db: Database,
    admin: Member,
    user_id: RowId,
    role: ChosenRole,
    active: Annotated[bool, Form()] = False,
) -> Response:
    person = people.get_user(db, user_id)
    try:
        accounts.set_access(db, person, role=role, active=active)
    except Invalid as error:
        return render(request, "admin/user.html", error=error, person=person)
    return see_other(f"/admin/users/{person.id}?done=saved" if admin.is_admin else "/")


@router.post("/users/{user_id}/password")
def reset_password(request: Request, db: Database, user_id: RowId) -> Response:
    person = people.get_user(db, user_id)
    return render(request, "admin/user.html", person=person, password=accounts.reset_password(db, person))


@router.get("/keys")
def key_list(request: Request, db: Database) -> Response:
    return render(request, "admin/keys.html", keys=api_keys.list_all(db))


@router.post("/keys")
def create_key(request: Request, db: Database, name: Line = "") -> Response:
    try:
        token = api_keys.create(db, name)
    except Invalid as error:
        return render(request, "admin/keys.html", error=error, keys=api_keys.list_all(db), name=name)
    return render(request, "admin/keys.html", keys=api_keys.list_all(db), token=token)


@router.post("/keys/{key_id}/delete")
def revoke_key(db: Database, key_id: RowId) -> Response:
    api_keys.revoke(db, key_id)
    return see_other("/admin/keys?done=deleted")
