"""The assignment form, and its conversion to and from an assignment's terms."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from typing import Annotated, ClassVar, Literal, Self
from zoneinfo import ZoneInfo

from fastapi import Depends, Form

from app.core.errors import Invalid
from app.features.assignments.service import AssignmentTerms, Audience
from app.features.classes.groups import GroupList
from app.models.assignments import Assignment, MarkingRule
from app.models.base import now
from app.models.strictness import Strictness
from app.web.shared.dependencies import FormLine

_START_OF_DAY, _END_OF_DAY = "00:00", "23:59"
_DEFAULT_DURATION = timedelta(days=7)
_YEARS = range(2000, 2200)
_TRIES = range(1, 100)
_TEST_MINUTES = range(1, 241)
_TIMED_SECONDS = range(10, 301)


@dataclass(frozen=True)
class AssignmentForm:
    """The form's fields as typed. Dates and times are in the school's time zone.

    `audience` is "all", a group's id, or "chosen" for the ids in `learner`.
    """

    STRICTNESSES: ClassVar = tuple(Strictness)

    due_date: FormLine = ""
    due_time: FormLine = _END_OF_DAY
    max_attempts: FormLine = ""
    strictness: Annotated[Strictness, Form()] = Strictness.standard
    counting: Annotated[MarkingRule, Form()] = MarkingRule.best
    opens_date: FormLine = ""
    opens_time: FormLine = _START_OF_DAY
    timed_seconds: FormLine = ""
    kind: Annotated[Literal["homework", "test"], Form()] = "homework"
    test_minutes: FormLine = "10"
    audience: FormLine = "all"
    learner: Annotated[list[int] | None, Form()] = None

    @classmethod
    def of(cls, assignment: Assignment, recipients: Collection[int] | None, zone: ZoneInfo) -> Self:
        due = assignment.due_at.astimezone(zone)
        opens = assignment.opens_at and assignment.opens_at.astimezone(zone)
        return cls(
            due_date=f"{due:%Y-%m-%d}",
            due_time=f"{due:%H:%M}",
            max_attempts=str(assignment.max_attempts or ""),
            strictness=assignment.strictness,
            counting=assignment.counting,
            opens_date=f"{opens:%Y-%m-%d}" if opens else "",
            opens_time=f"{opens:%H:%M}" if opens else _START_OF_DAY,
            timed_seconds=str(assignment.timed_seconds or ""),
            kind="test" if assignment.is_test else "homework",
            test_minutes=str(assignment.test_minutes or cls.test_minutes),
            audience="all" if recipients is None else "chosen",
            learner=sorted(recipients or ()),
        )

    @classmethod
    def after(cls, last: Assignment | None, zone: ZoneInfo) -> Self:
        """Defaults for a new assignment: homework for all, due in a week, and marked as the last one was."""
        due_date = f"{now().astimezone(zone) + _DEFAULT_DURATION:%Y-%m-%d}"
        if last is None:
            return cls(due_date)
        like = cls.of(last, None, zone)
        return cls(due_date, like.due_time, like.max_attempts, like.strictness, like.counting)

    def terms(self, zone: ZoneInfo, longest_recording: float = _TIMED_SECONDS.stop) -> AssignmentTerms:
        """`longest_recording` is the server's limit in seconds, which a timed reading must stay under."""
        timed = range(_TIMED_SECONDS.start, min(_TIMED_SECONDS.stop, int(longest_recording)))
        terms = AssignmentTerms(
            # The deadline includes its whole minute. A time that daylight saving repeats means the later one.
            due_at=max(_moments("due date", self.due_date, self.due_time or _END_OF_DAY, 59, zone)),
            opens_at=self._opens_at(zone),
            max_attempts=_number(
                self.max_attempts, _TRIES, "Allow from {} to {} tries, or leave it empty for no limit."
            ),
            timed_seconds=_number(
                self.timed_seconds, timed, "Give a timed reading from {} to {} seconds, or leave it empty."
            ),
            test_minutes=self._test_minutes(),
            strictness=self.strictness,
            counting=self.counting,
        )
        if terms.opens_at and terms.opens_at >= terms.due_at:
            raise Invalid("It would open after it is due. Change one of the two dates.")
        if terms.test_minutes and 60 * terms.test_minutes <= (terms.timed_seconds or 0):
            raise Invalid("The test's time limit must be longer than its timed reading.")
        return terms

    def new_terms(self, zone: ZoneInfo, longest_recording: float = _TIMED_SECONDS.stop) -> AssignmentTerms:
        terms = self.terms(zone, longest_recording)
        if terms.due_at < now():
            raise Invalid("That due date has passed. Choose a later one.")
        return terms

    def chosen_audience(self, groups: Sequence[GroupList]) -> Audience | None:
        if self.audience == "all":
            return None
        if self.audience == "chosen":
            return Audience(frozenset(self.learner or ()))
        for group in groups:
            if str(group.id) == self.audience:
                return Audience(group.learner_ids, group.name)
        raise Invalid("That group has been deleted. Choose who gets this.")

    def _opens_at(self, zone: ZoneInfo) -> datetime | None:
        if not self.opens_date:
            return None
        return min(_moments("opening date", self.opens_date, self.opens_time or _START_OF_DAY, 0, zone))

    def _test_minutes(self) -> int | None:
        if self.kind != "test":
            return None
        return _number(self.test_minutes or "0", _TEST_MINUTES, "Give the test from {} to {} minutes.")


def _moments(name: str, typed_day: str, typed_time: str, second: int, zone: ZoneInfo) -> list[datetime]:
    """Both readings of a local time in UTC. They differ only where the clocks change."""
    try:
        day, clock = date.fromisoformat(typed_day), time.fromisoformat(typed_time)
    except ValueError:
        raise Invalid(f"Give the {name} as in 2031-05-28, and the time as in 16:30.") from None
    if day.year not in _YEARS:
        raise Invalid(f"Check the year of the {name}: it is {day.year}.")
    times = (time(clock.hour, clock.minute, second, fold=fold) for fold in (0, 1))
    return [datetime.combine(day, each, zone).astimezone(UTC) for each in times]


def _number(typed: str, allowed: range, advice: str) -> int | None:
    if not typed:
        return None
    if typed.lstrip("0") not in map(str, allowed):
        raise Invalid(advice.format(allowed.start, allowed.stop - 1))
    return int(typed.lstrip("0"))


SubmittedAssignmentForm = Annotated[AssignmentForm, Depends()]
