"""The admin's forms that add, change and delete a connection: a learning platform or a sign-in provider."""

from collections.abc import Awaitable, Callable
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Annotated, Generic, TypeVar

from fastapi import APIRouter, Depends, Path, Request, Response
from sqlalchemy.orm import Session

from app.core.errors import Invalid
from app.core.text import one_line
from app.models.accounts import User
from app.models.base import LARGEST_ID
from app.web.shared.auth import CurrentUser
from app.web.shared.dependencies import Database, FormText
from app.web.shared.federation import public_url
from app.web.shared.rendering import render, see_other
from app.web.shared.stale_forms import FormState, require_unchanged

if TYPE_CHECKING:
    from _typeshed import DataclassInstance

Stored = TypeVar("Stored")
Draft = TypeVar("Draft", bound="DataclassInstance")
Checked = TypeVar("Checked")

_TICKED = ("1", "on", "true", "yes")


def form_reader(kind: type[Draft]) -> Callable[[Request], Awaitable[Draft]]:
    """A dependency that reads a form into a dataclass of one-line texts and checkboxes."""

    async def read(request: Request) -> Draft:
        form = await request.form()
        typed = {each: one_line(str(form.get(each.name, ""))) for each in fields(kind)}
        return kind(
            **{
                each.name: text.lower() in _TICKED if each.type is bool else text
                for each, text in typed.items()
            }
        )

    return read


@dataclass(frozen=True, kw_only=True)
class ConnectionEditor(Generic[Stored, Draft, Checked]):
    """One kind of connection. `name` is its variable in `template`, and begins its path parameter.

    `check` runs before the write lock is taken, so it may wait for another host. `save` gets its result, and
    the stored row or None. `list_page` shows why a deletion was refused.
    """

    name: str
    template: str
    draft_type: type[Draft]
    draft_of: Callable[[Stored], Draft]
    state_of: Callable[[Stored], FormState]
    get: Callable[[Session, int], Stored]
    check: Callable[[Draft, Stored | None], Checked]
    save: Callable[[Session, User, Checked, Stored | None], None]
    remove: Callable[[Session, User, Stored], None]
    list_page: Callable[[Request, Session, Invalid], Response]

    def add_routes(self, router: APIRouter) -> None:
        """Call this after the router's own routes, as the id would match their paths too."""
        one = f"/{{{self.name}_id}}"
        typed = Depends(form_reader(self.draft_type))

        def load(
            db: Database, row_id: Annotated[int, Path(alias=f"{self.name}_id", ge=1, le=LARGEST_ID)]
        ) -> Stored:
            return self.get(db, row_id)

        @router.get("/new")
        def new_page(request: Request) -> Response:
            return self._form_page(request, None, self.draft_type())

        @router.post("/new")
        def add(
            request: Request, db: Database, admin: CurrentUser, draft: Annotated[Draft, typed]
        ) -> Response:
            try:
                self.save(db, admin, self.check(draft, None), None)
            except Invalid as error:
                return self._form_page(request, None, draft, error)
            return see_other(f"{router.prefix}?done=added")

        @router.get(one)
        def page(request: Request, stored: Annotated[Stored, Depends(load)]) -> Response:
            return self._form_page(request, stored, self.draft_of(stored))

        @router.post(one)
        def change(
            request: Request,
            db: Database,
            admin: CurrentUser,
            stored: Annotated[Stored, Depends(load)],
            draft: Annotated[Draft, typed],
            seen: FormText = "",
        ) -> Response:
            try:
                checked = self.check(draft, stored)
                require_unchanged(db, seen, lambda: self.state_of(stored))
                self.save(db, admin, checked, stored)
            except Invalid as error:
                return self._form_page(request, stored, draft, error)
            return see_other(f"{router.prefix}?done=saved")

        @router.post(f"{one}/delete")
        def delete(
            request: Request, db: Database, admin: CurrentUser, stored: Annotated[Stored, Depends(load)]
        ) -> Response:
            try:
                self.remove(db, admin, stored)
            except Invalid as error:
                return self.list_page(request, db, error)
            return see_other(f"{router.prefix}?done=deleted")

    def _form_page(
        self, request: Request, stored: Stored | None, draft: Draft, error: Invalid | None = None
    ) -> Response:
        state = None if stored is None else self.state_of(stored)
        shown = {"draft": draft, "state": state, "address": public_url(request), self.name: stored}
        return render(request, self.template, error=error, status_code=None, **shown)
