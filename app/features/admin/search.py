"""Filtering the whole school's attempts."""

from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from typing import Annotated, Any, Literal
from urllib.parse import urlencode
from zoneinfo import ZoneInfo

from pydantic import AfterValidator, BaseModel, Field, model_validator
from sqlalchemy import ColumnElement, select
from sqlalchemy.orm import Session

from app.core.text import one_line
from app.features.admin.service import name_contains
from app.models.accounts import User
from app.models.attempts import Attempt, WordTally
from app.models.base import LARGEST_ID
from app.models.lessons import Item, Lesson
from app.models.review import Review
from app.models.visibility import learners_in

_Id = Annotated[int | None, Field(ge=1, le=LARGEST_ID)]
_Score = Annotated[int | None, Field(ge=0, le=100)]
_Day = Annotated[date | None, Field(ge=date(1970, 1, 1), le=date(9000, 1, 1))]
_Text = Annotated[str, AfterValidator(one_line)]


class AttemptFilters(BaseModel):
    """Query parameters of the admin's attempt search.

    Days are in the school's time zone, and ranges are inclusive. `learner` is an id and `name` a substring.
    `word` selects attempts in which the teacher's verdict on that word differs from the engine's latest.
    """

    class_id: _Id = None
    learner: _Id = None
    name: _Text = ""
    lesson: _Id = None
    since: _Day = None
    until: _Day = None
    lowest: _Score = None
    highest: _Score = None
    model: _Text = ""
    review: Literal["none", "any", "changed"] | None = None
    word: _Text = ""
    before: _Id = None

    @model_validator(mode="before")
    @classmethod
    def _leave_out_blanks(cls, sent: dict[str, Any]) -> dict[str, Any]:
        return {name: value for name, value in sent.items() if value != ""}

    @property
    def query(self) -> str:
        return urlencode(self.model_dump(exclude_defaults=True, exclude={"before"}))

    def conditions(self, zone: ZoneInfo) -> Iterator[ColumnElement[bool]]:
        if self.class_id:
            yield Attempt.learner_id.in_(learners_in(self.class_id))
        if self.learner:
            yield Attempt.learner_id == self.learner
        if self.name:
            yield Attempt.learner_id.in_(select(User.id).where(name_contains(self.name)))
        if self.lesson:
            yield Attempt.item_id.in_(select(Item.id).where(Item.lesson_id == self.lesson))
        if self.since:
            yield Attempt.created_at >= datetime.combine(self.since, time(), zone)
        if self.until:
            yield Attempt.created_at < datetime.combine(self.until + timedelta(days=1), time(), zone)
        if self.lowest is not None:
            yield Attempt.score >= self.lowest
        if self.highest is not None:
            yield Attempt.score <= self.highest
        if self.model:
            yield Attempt.model_version == self.model
        yield from self._of_reviews()

    def _of_reviews(self) -> Iterator[ColumnElement[bool]]:
        is_reviewed = Attempt.id.in_(select(Review.attempt_id))
        changed_word = select(WordTally.position).where(
            WordTally.attempt_id == Attempt.id, WordTally.teacher_verdict != WordTally.machine_verdict
        )
        if self.review:
            yield ~is_reviewed if self.review == "none" else is_reviewed
        if self.review == "changed":
            yield Attempt.id.in_(select(Review.attempt_id).where(Review.is_override))
        if self.word:
            yield is_reviewed & changed_word.where(WordTally.word == self.word.casefold()).exists()


def lesson_titles(db: Session) -> dict[int, str]:
    return dict(db.execute(select(Lesson.id, Lesson.title).order_by(Lesson.title)).all())
