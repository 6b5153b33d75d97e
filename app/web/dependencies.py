"""What any route can ask for."""

from collections.abc import Iterator
from typing import Annotated

from fastapi import Depends, Form, Path, Query, Request
from pydantic import AfterValidator
from sqlalchemy.orm import Session

from app.school import School
from app.tables import LARGEST_ID


def school_of(request: Request) -> School:
    school: School = request.app.state.school
    return school


async def _this_school(request: Request) -> School:
    """A dependency that waits for nothing is async, which spares it the trip to a thread and back."""
    return school_of(request)


ThisSchool = Annotated[School, Depends(_this_school)]


def _transaction(school: ThisSchool) -> Iterator[Session]:
    with school.transactions() as db:
        yield db
        db.commit()


Database = Annotated[Session, Depends(_transaction, scope="function")]
"""One transaction for the request. It commits before the response is sent, and rolls back on any error."""


def one_line(text: str) -> str:
    """Typed text with its white space evened out, and without NUL, which PostgreSQL cannot store."""
    return " ".join(text.replace("\0", " ").split())


Line = Annotated[str, AfterValidator(one_line), Form()]
QueryLine = Annotated[str, AfterValidator(one_line), Query()]
Verbatim = Annotated[str, Form()]
RowId = Annotated[int, Path(ge=1, le=LARGEST_ID)]
OptionalId = Annotated[int | None, Form(ge=1, le=LARGEST_ID)]
QueryId = Annotated[int | None, Query(ge=1, le=LARGEST_ID)]
