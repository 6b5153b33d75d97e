"""The lessons to show a learner, each with their progress in it."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from sqlalchemy import select
from sqlalchemy.orm import Session, joinedload

from app.features.lessons import service as lessons
from app.features.placement.plan import track_of
from app.features.placement.service import Standing
from app.features.progress.service import first_unlearned
from app.models.accounts import User
from app.models.attempts import Attempt
from app.models.lessons import Item, Lesson
from engine.api.course import Track, course_of
from engine.result import GOOD_FROM

_LESSONS_AT_HOME = 4


@dataclass(frozen=True)
class LessonCard:
    """A lesson with its number of items, and how many of them the learner has said well."""

    lesson: Lesson
    learned: int
    total: int

    @property
    def is_finished(self) -> bool:
        return self.learned == self.total


def cards(db: Session, shown: Sequence[Lesson], best: Mapping[int, int]) -> list[LessonCard]:
    """A card for each lesson that has items. `best` holds the learner's best score by item id."""
    scores = defaultdict(list)
    query = select(Item.lesson_id, Item.id).where(Item.lesson_id.in_([lesson.id for lesson in shown]))
    for lesson_id, item_id in db.execute(query):
        scores[lesson_id].append(best.get(item_id, 0))
    return [
        LessonCard(lesson, sum(score >= GOOD_FROM for score in scores[lesson.id]), len(scores[lesson.id]))
        for lesson in shown
        if scores[lesson.id]
    ]


def by_level(
    db: Session, language: str, track: Track, best: Mapping[int, int]
) -> dict[int, list[LessonCard]]:
    """A track of a language's course, by level."""
    stored = lessons.of_course(db, language)
    levels = {stored[each.key]: each.level for each in course_of(language, track) if each.key in stored}
    grouped = defaultdict(list)
    for card in cards(db, list(levels), best):
        grouped[levels[card.lesson]].append(card)
    return dict(grouped)


def at_home(
    db: Session, learner: User, standing: Standing | None, best: Mapping[int, int]
) -> tuple[list[LessonCard], list[LessonCard]]:
    """The school's own lessons, and the next few unfinished ones: the plan's, then the track's."""
    language = learner.learning_language
    own, stored = lessons.own_and_course(db, learner)
    start = (standing and standing.level) or 1
    track = sorted(course_of(language, track_of(learner)), key=lambda each: each.level < start)
    ordered = [*own, *(standing.plan if standing else ())]
    ordered += [stored[each.key] for each in track if each.key in stored]
    found = cards(db, list(dict.fromkeys(ordered)), best)
    coming = [card for card in found if card.lesson.course_key and not card.is_finished]
    return [card for card in found if not card.lesson.course_key], coming[:_LESSONS_AT_HOME]


def up_next(
    db: Session, learner: User, offered: Sequence[LessonCard], best: Mapping[int, int], skipped: set[int]
) -> Item | None:
    """The next item: in the lesson last practised, or else in the first unfinished one that is offered.

    Lessons whose ids are `skipped` are left out, and so are checks and other languages' courses.
    """
    last = db.scalar(
        select(Lesson)
        .join(Item)
        .join(Attempt, Attempt.item_id == Item.id)
        .where(Attempt.learner_id == learner.id)
        .order_by(Attempt.id.desc())
        .limit(1)
    )
    candidates = [card.lesson for card in offered if not card.is_finished]
    if last and (
        last in candidates or last.course_key in {e.key for e in course_of(learner.learning_language)}
    ):
        candidates.insert(0, last)
    for lesson in candidates:
        items = select(Item).filter_by(lesson_id=lesson.id).order_by(Item.position, Item.id)
        items = items.options(joinedload(Item.lesson))
        if lesson.id not in skipped and (item := first_unlearned(db.scalars(items).all(), best)):
            return item
    return None
