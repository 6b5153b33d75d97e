"""The response bodies of the JSON API, other than the engine's result."""

from datetime import datetime
from typing import Any, Generic, TypeVar

from pydantic import BaseModel, ConfigDict, Field

from engine import Assessment

_Record = TypeVar("_Record")


class Failure(BaseModel):
    detail: str


def error_responses(*statuses: int) -> dict[int | str, dict[str, Any]]:
    """The `responses` argument of a route that can fail with these status codes."""
    return {status: {"model": Failure} for status in statuses}


def never_null(schema: dict[str, Any]) -> None:
    """Drop null from an optional form field's schema. A form can leave a field out, but has no null."""
    schema.update(schema.pop("anyOf")[0])


class IssuedToken(BaseModel):
    token: str
    expires_in: int = Field(description="In seconds.")


class Listing(BaseModel, Generic[_Record]):
    items: list[_Record]
    next: int | None = Field(description="The next page's `after`, or null on the last page.")


class _FromRow(BaseModel):
    model_config = ConfigDict(from_attributes=True)


class ClassRecord(_FromRow):
    id: int
    name: str
    archived: bool
    created_at: datetime


class LearnerRecord(_FromRow):
    id: int
    name: str
    username: str
    student_id: str | None
    email: str | None


class ItemRecord(_FromRow):
    id: int
    text: str


class AssignmentRecord(BaseModel):
    id: int
    class_id: int
    lesson_id: int
    title: str
    language: str
    opens_at: datetime | None
    due_at: datetime
    timed_seconds: int | None
    is_test: bool
    holds_results: bool
    items: list[ItemRecord] | None = Field(description="Null for an API key while results are held.")


class ItemMarkRecord(BaseModel):
    item_id: int
    score: int
    result_id: int
    is_late: bool
    is_reviewed: bool


class MarkRecord(BaseModel):
    learner_id: int
    score: int | None = Field(description="As in the gradebook. Null if there is none, or it is held.")
    items: list[ItemMarkRecord]


class ResultRecord(_FromRow):
    id: int
    learner_id: int
    item_id: int | None
    created_at: datetime
    text: str
    language: str
    status: str
    score: int | None = Field(description="The teacher's, or else the engine's.")
    teacher_score: int | None


class FullResultRecord(ResultRecord):
    result: Assessment = Field(description="As the learner sees it, with any review applied.")
