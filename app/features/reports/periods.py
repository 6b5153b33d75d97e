"""The school's terms, and the periods that reports cover."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from typing import Self
from zoneinfo import ZoneInfo

from sqlalchemy import ColumnElement, delete, select
from sqlalchemy.orm import QueryableAttribute, Session

from app.core.database import lock_for_writing
from app.core.errors import Invalid, NotFound
from app.models.base import now
from app.models.classes import SchoolTerm

MAX_NAME_LENGTH = 40
RECENT_DAYS = 90
"""The period of a report while no term has begun."""
_YEARS = range(2000, 2200)


@dataclass(frozen=True)
class Period:
    """Whole days in the school's time zone, both ends included. `term` is None for the recent days."""

    first_day: date
    last_day: date
    zone: ZoneInfo
    term: SchoolTerm | None = None

    @classmethod
    def of(cls, term: SchoolTerm, zone: ZoneInfo) -> Self:
        return cls(term.first_day, term.last_day, zone, term)

    def covers(self, moment: QueryableAttribute[datetime]) -> ColumnElement[bool]:
        start = datetime.combine(self.first_day, time(), self.zone)
        end = datetime.combine(self.last_day + timedelta(days=1), time(), self.zone)
        return (moment >= start) & (moment < end)


def terms(db: Session) -> Sequence[SchoolTerm]:
    """All terms, the latest first."""
    return db.scalars(select(SchoolTerm).order_by(SchoolTerm.first_day.desc(), SchoolTerm.id)).all()


def choose(known: Sequence[SchoolTerm], term_id: int | None, zone: ZoneInfo) -> Period:
    """The term with this id, or by default the latest that has begun, or else the recent days."""
    today = now().astimezone(zone).date()
    for term in known:
        if term.id == term_id or (term_id is None and term.first_day <= today):
            return Period.of(term, zone)
    if term_id is not None:
        raise NotFound
    return Period(today - timedelta(days=RECENT_DAYS - 1), today, zone)


def before(known: Sequence[SchoolTerm], period: Period) -> Period | None:
    """The latest term that ended before a period began."""
    return next((Period.of(term, period.zone) for term in known if term.last_day < period.first_day), None)


def add_term(db: Session, name: str, first_day: str, last_day: str) -> None:
    """Add a term from its fields as typed. Terms may overlap, as a year does its parts."""
    if not 0 < len(name) <= MAX_NAME_LENGTH:
        raise Invalid(f"Give the term a name of up to {MAX_NAME_LENGTH} letters.")
    try:
        first, last = date.fromisoformat(first_day), date.fromisoformat(last_day)
    except ValueError:
        raise Invalid("Give both days as in 2031-05-28.") from None
    if first.year not in _YEARS or last.year not in _YEARS:
        raise Invalid(f"Check the years: they are {first.year} and {last.year}.")
    if last < first:
        raise Invalid("The last day is before the first.")
    lock_for_writing(db)
    if any(term.name.casefold() == name.casefold() for term in terms(db)):
        raise Invalid(f"There is already a term called {name}.")
    db.add(SchoolTerm(name=name, first_day=first, last_day=last))


def delete_term(db: Session, term_id: int) -> None:
    db.execute(delete(SchoolTerm).where(SchoolTerm.id == term_id))
