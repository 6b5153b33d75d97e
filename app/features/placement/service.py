"""A learner's way through a placement check, and what it shows."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from statistics import fmean

from sqlalchemy import Integer, Select, select, type_coerce
from sqlalchemy.orm import Session

from app.core.errors import Invalid, NotFound
from app.core.translation import N_, translated
from app.features.accounts import first_languages
from app.features.attempts import service as attempts
from app.features.attempts.results import assessment_of
from app.features.lessons import service as lessons
from app.features.placement.plan import planned_keys
from app.features.placement.sittings import CheckAttempt, CheckSitting, split_sittings
from app.features.progress import patterns as pooled
from app.models.accounts import Goal, User
from app.models.attempts import Attempt
from app.models.base import now
from app.models.lessons import Item, Lesson
from app.models.visibility import visible_to
from engine.api.course import LEVELLED_LANGUAGE, change_margin, check_key, level_of, shipped_lessons
from engine.result import Pattern

LEVELS = {
    1: (N_("Starting"), N_("Many words are hard to understand. Single words will help you most.")),
    2: (N_("Growing"), N_("People understand you with effort. Several sounds need work.")),
    3: (N_("Steady"), N_("People understand most of what you say. Some sounds get in the way.")),
    4: (N_("Clear"), N_("You are easy to understand, with a few slips.")),
    5: (N_("Very clear"), N_("You speak clearly and smoothly. Only small things are left.")),
}
_MAX_PATTERNS = 5


@dataclass(frozen=True)
class Retake:
    """What differs from the sitting before. `margin` is None if different models scored the two."""

    earlier_at: datetime
    earlier_level: int | None
    points: float
    margin: float | None
    patterns_gone: Sequence[Pattern]

    @property
    def is_real(self) -> bool:
        return self.margin is not None and abs(self.points) > self.margin


@dataclass(frozen=True)
class Standing:
    """A learner's latest check. `level` is None outside English. `plan` has no items loaded."""

    language: str
    taken_at: datetime
    score: int
    level: int | None
    patterns: Sequence[Pattern]
    plan: Sequence[Lesson]
    retake: Retake | None

    @property
    def level_name(self) -> str | None:
        return translated(LEVELS[self.level][0]) if self.level else None

    @property
    def level_description(self) -> str | None:
        return translated(LEVELS[self.level][1]) if self.level else None


@dataclass(frozen=True)
class CheckProgress:
    """Where a learner is in a check.

    `item` is the sentence to read next, and `done` counts those before it. `refusal` says why the last try at
    it did not count. `is_held` means that the latest finished sitting awaits a teacher's release.
    """

    item: Item
    done: int
    total: int
    refusal: str | None
    has_just_finished: bool
    is_held: bool


def save_answers(learner: User, *, language: str, first_language: str, goal: str) -> None:
    """Store what a new learner says of themselves."""
    if check_key(language) not in shipped_lessons():
        raise Invalid("Choose the language that you are learning.")
    if goal not in list(Goal):
        raise Invalid("Choose what you need it for.")
    learner.first_language = first_languages.normalise(first_language)
    learner.learning_language, learner.goal = language, Goal(goal)


def has_check(language: str) -> bool:
    return check_key(language) in shipped_lessons()


def progress(db: Session, learner: User, language: str) -> CheckProgress:
    """Raises `NotFound` for a language with no check."""
    item_ids, tries = db.scalars(_items(language)).all(), _attempts(db, learner, language, learner)
    if not item_ids:
        raise NotFound
    finished, counted = split_sittings(item_ids, tries, now())
    item = lessons.get_item(db, next(each for each in item_ids if each not in counted))
    has_just_finished = bool(finished) and finished[-1].last == tries[-1]
    was_refused = tries and not has_just_finished and (tries[-1].item_id, tries[-1].score) == (item.id, None)
    refused = attempts.find(db, tries[-1].id) if was_refused else None
    return CheckProgress(
        item=item,
        done=len(counted),
        total=len(item_ids),
        refusal=assessment_of(refused).message if refused else None,
        has_just_finished=has_just_finished,
        is_held=bool(finished) and not finished[-1].is_visible,
    )


def standing(db: Session, learner: User, language: str, viewer: User | None = None) -> Standing | None:
    """The latest finished check that `viewer`, by default the learner, may see. None if there is none."""
    tries = _attempts(db, learner, language, viewer or learner)
    item_ids = db.scalars(_items(language)).all() if tries else []
    sittings = [each for each in split_sittings(item_ids, tries, now())[0] if each.is_visible]
    if not sittings:
        return None
    latest = sittings[-1]
    level, patterns = _level(latest, language), _patterns(db, latest, language)
    course = lessons.of_course(db, language)
    keys = planned_keys(learner, language, level, patterns[:_MAX_PATTERNS], list(course))
    return Standing(
        language=language,
        taken_at=latest.last.at,
        score=round(fmean(latest.scores)),
        level=level,
        patterns=patterns[:_MAX_PATTERNS],
        plan=[course[key] for key in keys],
        retake=_retake(db, sittings[-2], latest, patterns, language) if sittings[1:] else None,
    )


def _retake(
    db: Session, before: CheckSitting, after: CheckSitting, found: Sequence[Pattern], language: str
) -> Retake:
    is_comparable = len({each.model_version for each in before.attempts + after.attempts}) == 1
    remaining = {pattern.phone for pattern in found}
    earlier = _patterns(db, before, language)[:_MAX_PATTERNS] if is_comparable else []
    return Retake(
        earlier_at=before.last.at,
        earlier_level=_level(before, language),
        points=fmean(after.scores) - fmean(before.scores),
        margin=change_margin(before.scores, after.scores) if is_comparable else None,
        patterns_gone=[pattern for pattern in earlier if pattern.phone not in remaining],
    )


def _level(sitting: CheckSitting, language: str) -> int | None:
    return level_of(sitting.scores) if language == LEVELLED_LANGUAGE else None


def _patterns(db: Session, sitting: CheckSitting, language: str) -> list[Pattern]:
    ids = select(Attempt.id).where(Attempt.id.in_([each.id for each in sitting.attempts]))
    return pooled.of_attempts(db, ids, language)


def _items(language: str) -> Select[int]:
    return (
        select(Item.id).join(Lesson).where(Lesson.course_key == check_key(language)).order_by(Item.position)
    )


def _attempts(db: Session, learner: User, language: str, viewer: User) -> list[CheckAttempt]:
    """The learner's attempts at a check, oldest first."""
    columns = (
        Attempt.id,
        type_coerce(Attempt.item_id, Integer),
        Attempt.created_at,
        Attempt.status,
        Attempt.score,
    )
    rows = db.execute(
        select(*columns, Attempt.model_version, visible_to(viewer))
        # The sum keeps SQLite on the learner's index: the item's grows with the school.
        .where(Attempt.learner_id == learner.id, (Attempt.item_id + 0).in_(_items(language)))
        .order_by(Attempt.id)
    )
    return [CheckAttempt(*row) for row in rows]
