"""The assignment form, and its conversion to and from an assignment's terms."""

from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, time, timedelta
from typing import Annotated, ClassVar, Self
from zoneinfo import ZoneInfo

from fastapi import Depends, Form

from app.core.errors import Invalid
from app.features.assignments.service import AssignmentTerms
from app.models.assignments import Assignment, MarkingRule
from app.models.base import now
from app.models.strictness import Strictness
from app.web.shared.dependencies import FormLine

_END_OF_DAY = "23:59"
_DEFAULT_DURATION = timedelta(days=7)
_MAX_ATTEMPTS = 99
_YEARS = range(2000, 2200)


@dataclass(frozen=True)
class AssignmentForm:
    """The form's fields as typed. The due date and time are in the school's time zone."""

    STRICTNESSES: ClassVar = tuple(Strictness)

    due_date: FormLine = ""
    due_time: FormLine = _END_OF_DAY
    max_attempts: FormLine = ""
    strictness: Annotated[Strictness, Form()] = Strictness.standard
    counting: Annotated[MarkingRule, Form()] = MarkingRule.best

    @classmethod
    def of(cls, assignment: Assignment, zone: ZoneInfo) -> Self:
        due = assignment.due_at.astimezone(zone)
        limit = str(assignment.max_attempts or "")
        return cls(f"{due:%Y-%m-%d}", f"{due:%H:%M}", limit, assignment.strictness, assignment.counting)

    @classmethod
    def after(cls, last: Assignment | None, zone: ZoneInfo) -> Self:
        """Defaults for a new assignment: due in a week, with the terms of the class's last one."""
        due_date = f"{now().astimezone(zone) + _DEFAULT_DURATION:%Y-%m-%d}"
        return replace(cls.of(last, zone), due_date=due_date) if last else cls(due_date)

    def terms(self, zone: ZoneInfo) -> AssignmentTerms:
        return AssignmentTerms(
            due_at=self._due_at(zone),
            max_attempts=self._limit(),
            strictness=self.strictness,
            counting=self.counting,
        )

    def new_terms(self, zone: ZoneInfo) -> AssignmentTerms:
        terms = self.terms(zone)
        if terms.due_at < now():
            raise Invalid("That due date has passed. Choose a later one.")
        return terms

    def _due_at(self, zone: ZoneInfo) -> datetime:
        try:
            day, clock = date.fromisoformat(self.due_date), time.fromisoformat(self.due_time or _END_OF_DAY)
        except ValueError:
            raise Invalid("Give the due date as in 2031-05-28, and the time as in 16:30.") from None
        if day.year not in _YEARS:
            raise Invalid(f"Check the year of the due date: it is {day.year}.")
        # The deadline includes its whole minute. A time that daylight saving repeats means the later one.
        candidates = (
            datetime.combine(day, time(clock.hour, clock.minute, 59, fold=fold), zone) for fold in (0, 1)
        )
        return max(candidate.astimezone(UTC) for candidate in candidates)

    def _limit(self) -> int | None:
        if not self.max_attempts:
            return None
        if self.max_attempts.lstrip("0") not in map(str, range(1, _MAX_ATTEMPTS + 1)):
            raise Invalid(f"Allow from 1 to {_MAX_ATTEMPTS} tries, or leave it empty for no limit.")
        return int(self.max_attempts.lstrip("0"))


SubmittedAssignmentForm = Annotated[AssignmentForm, Depends()]
