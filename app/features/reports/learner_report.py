"""A learner's report for a parent or a tutor. It holds no result that the learner may not see yet."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from sqlalchemy import select
from sqlalchemy.orm import Session, joinedload

from app.features.assignments import marks, sittings
from app.features.assignments.marks import MarkGrid
from app.features.lessons import service as lessons
from app.features.placement import service as placement
from app.features.placement.plan import planned_keys
from app.features.progress import patterns as pooled
from app.features.progress import service as progress
from app.features.progress.history import ScoreHistory, ScorePoint
from app.features.reports.periods import Period
from app.models.accounts import User
from app.models.assignments import Assignment
from app.models.attempts import Attempt
from app.models.base import now
from app.models.classes import SchoolClass
from app.models.lessons import Item, Lesson
from app.models.visibility import visible_to
from engine.result import GOOD_FROM, Pattern

# As many as fit on one page.
_ASSIGNMENTS_SHOWN, _PATTERNS_SHOWN, _LESSONS_SHOWN = 5, 3, 3
_POOLED_ATTEMPTS = 100


@dataclass(frozen=True)
class LearnerReport:
    """`history` has the mean score of each day with practice, and `marked` one line in each grid.

    `standing` is from the latest check, whatever the period.
    """

    learner: User
    period: Period
    standing: placement.Standing | None
    recordings: int
    history: ScoreHistory
    marked: Sequence[MarkGrid]
    patterns: Sequence[Pattern]
    next_lessons: Sequence[Lesson]

    @property
    def latest_marked(self) -> Sequence[MarkGrid]:
        return self.marked[-_ASSIGNMENTS_SHOWN:]

    @property
    def mark(self) -> int | None:
        return marks.rounded_mean(score for grid in self.marked if (score := grid.score) is not None)


def build(
    db: Session, viewer: User, learner: User, period: Period, school_class: SchoolClass | None
) -> LearnerReport:
    """The report on the language being learned, with the assignments of one class or else of all theirs."""
    language = learner.learning_language
    attempts = select(Attempt.id).where(
        Attempt.learner_id == learner.id,
        Attempt.is_in(language),
        Attempt.score.is_not(None),
        period.covers(Attempt.created_at),
        visible_to(viewer),
        ~Attempt.is_held,
    )
    days = defaultdict(list)
    for at, score in db.execute(attempts.with_only_columns(Attempt.created_at, Attempt.score)):
        days[at.astimezone(period.zone).date()].append(score or 0)
    latest = attempts.order_by(Attempt.id.desc()).limit(_POOLED_ATTEMPTS).correlate(None)
    patterns = pooled.of_attempts(db, latest, language)[:_PATTERNS_SHOWN]
    standing = _standing(db, viewer, learner)
    points = [ScorePoint(day, marks.rounded_mean(days[day]) or 0) for day in sorted(days)]
    return LearnerReport(
        learner=learner,
        period=period,
        standing=standing,
        recordings=sum(map(len, days.values())),
        history=ScoreHistory(points, by_day=True),
        marked=_marked(db, learner, period, school_class),
        patterns=patterns,
        next_lessons=_next_lessons(db, learner, standing.level if standing else None, patterns),
    )


def _standing(db: Session, viewer: User, learner: User) -> placement.Standing | None:
    """The older of the latest checks that each may see: a teacher also sees one that is held."""
    own, seen = (placement.standing(db, learner, learner.learning_language, who) for who in (learner, viewer))
    return min(own, seen, key=lambda each: each.taken_at) if own and seen else None


def _marked(db: Session, learner: User, period: Period, school_class: SchoolClass | None) -> list[MarkGrid]:
    """The assignments of the period that were tried or are overdue. Running ones count as today's."""
    due = period.covers(Assignment.due_at)
    if period.last_day >= now().astimezone(period.zone).date():
        due |= Assignment.due_at > now()
    whose = Assignment.class_id == school_class.id if school_class else sittings.in_classes_of(learner.id)
    query = select(Assignment).where(whose, due).order_by(Assignment.due_at, Assignment.id)
    found = db.scalars(query.options(joinedload(Assignment.lesson).selectinload(Lesson.items))).all()
    grids = marks.mark_grids(db, [each for each in found if not each.holds_results], [learner])
    return [grid for grid in grids if grid.lines and (grid.lines[0].marks or grid.assignment.due_at < now())]


def _next_lessons(db: Session, learner: User, level: int | None, patterns: Sequence[Pattern]) -> list[Lesson]:
    """The first unfinished lessons of a plan for these patterns."""
    course, best = lessons.of_course(db, learner.learning_language), progress.best_scores(db, learner)
    keys = planned_keys(learner, learner.learning_language, level, patterns, list(course))
    items = select(Item.lesson_id, Item.id).where(Item.lesson_id.in_([course[key].id for key in keys]))
    unfinished = {lesson_id for lesson_id, item_id in db.execute(items) if best.get(item_id, 0) < GOOD_FROM}
    return [course[key] for key in keys if course[key].id in unfinished][:_LESSONS_SHOWN]
