"""Common dependencies and parameter types: the app context, the transaction, form text and row ids."""

from collections.abc import Iterator
from typing import Annotated

from fastapi import Depends, Form, Path, Query, Request
from pydantic import AfterValidator
from sqlalchemy.orm import Session
from starlette.requests import HTTPConnection

from app.core.text import one_line
from app.jobs.context import AppContext
from app.models.base import LARGEST_ID


def context_of(request: HTTPConnection) -> AppContext:
    ctx: AppContext = request.app.state.ctx
    return ctx


async def _context(request: Request) -> AppContext:
    """Async only to avoid the thread pool, where FastAPI runs a synchronous dependency."""
    return context_of(request)


Context = Annotated[AppContext, Depends(_context)]


def _transaction(ctx: Context) -> Iterator[Session]:
    with ctx.transactions() as db:
        yield db
        db.commit()


Database = Annotated[Session, Depends(_transaction, scope="function")]
"""One transaction for the request. It commits before the response is sent, and rolls back on any error."""


FormLine = Annotated[str, AfterValidator(one_line), Form()]
QueryLine = Annotated[str, AfterValidator(one_line), Query()]
FormText = Annotated[str, Form()]
PathId = Annotated[int, Path(ge=1, le=LARGEST_ID)]
FormId = Annotated[int | None, Form(ge=1, le=LARGEST_ID)]
QueryId = Annotated[int | None, Query(ge=1, le=LARGEST_ID)]
