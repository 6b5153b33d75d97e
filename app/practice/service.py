"""Making and finding attempts."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from sqlalchemy import ColumnElement, Select, exists, select, true
from sqlalchemy.orm import Session, joinedload, selectinload

from app.accounts.models import User
from app.assignments import homework
from app.assignments.models import Assignment, Submission
from app.classes.models import Enrolment
from app.classes.scope import classes_of, learners_of
from app.errors import NotFound
from app.lessons.models import Item, Lesson
from app.practice import tallies
from app.practice.models import Attempt, Result
from app.review.models import Review
from engine import Assessment
from engine.scoring.uncertainty import score_uncertainty

_PAGE_SIZE = 25


@dataclass(frozen=True)
class Page:
    """Attempts, newest first. `older` is the `before` of the next page, or None on the last."""

    attempts: Sequence[Attempt]
    older: int | None


def keep(db: Session, attempt: Attempt, result: Assessment) -> Attempt:
    """Store a new attempt with its first result, and hand it in if its item is homework."""
    attempt.results, attempt.review, attempt.second_look = [], None, None
    _take_result(attempt, result)
    db.add(attempt)
    db.flush()
    tallies.add(db, attempt, result)
    homework.hand_in(db, attempt)
    return attempt


def add_result(db: Session, attempt: Attempt, result: Assessment) -> None:
    """Make a newer result the machine's word on an attempt. Older results and the review stay."""
    _take_result(attempt, result)
    tallies.rewrite(db, attempt, result, attempt.review.verdicts if attempt.review else ())


def find(db: Session, attempt_id: int) -> Attempt | None:
    """For the server's own work. A person's request goes through `get`."""
    return db.scalar(_in_full().where(Attempt.id == attempt_id))


def sent_as(db: Session, learner_id: int, client_id: str) -> Attempt | None:
    attempt_id = db.scalar(select(Attempt.id).filter_by(learner_id=learner_id, client_id=client_id))
    return find(db, attempt_id) if attempt_id else None


def get(db: Session, viewer: User, attempt_id: int) -> Attempt:
    attempt = db.scalar(_in_full().where(Attempt.id == attempt_id, visible_to(viewer)))
    if attempt is None:
        raise NotFound
    return attempt


def page(
    db: Session,
    viewer: User,
    *conditions: ColumnElement[bool],
    before: int | None,
    learner_id: int | None = None,
    item_id: int | None = None,
) -> Page:
    query = select(Attempt).options(joinedload(Attempt.learner)).where(visible_to(viewer), *conditions)
    if learner_id is not None:
        query = query.where(Attempt.learner_id == learner_id)
    if item_id is not None:
        query = query.where(Attempt.item_id == item_id)
    if before is not None:
        query = query.where(Attempt.id < before)
    found = db.scalars(query.order_by(Attempt.id.desc()).limit(_PAGE_SIZE + 1)).all()
    return Page(found[:_PAGE_SIZE], found[_PAGE_SIZE - 1].id if len(found) > _PAGE_SIZE else None)


def last_score(db: Session, learner: User, text: str) -> int | None:
    return db.scalar(
        select(Attempt.score)
        .where(Attempt.learner_id == learner.id, Attempt.text == text, Attempt.score.is_not(None))
        .order_by(Attempt.id.desc())
        .limit(1)
    )


def assessment_of(attempt: Attempt) -> Assessment:
    """The machine's newest result."""
    return Assessment.from_dict(attempt.results[-1].assessment)


def as_reviewed(attempt: Attempt, shown: Assessment | None = None) -> Assessment:
    """The result with the teacher's score, and with their verdict on each word where they disagree.

    `shown` is the machine's result as it would be shown otherwise, such as at an assignment's strictness.
    """
    shown = shown or assessment_of(attempt)
    if attempt.review is None or attempt.teacher_score is None or shown.scores is None:
        return shown
    words = list(shown.words)
    if len(attempt.review.verdicts) == len(words):
        for place, machines in enumerate(attempt.results[-1].assessment["words"]):
            word, verdict = words[place], attempt.review.verdicts[place]
            if verdict == "good" and machines["verdict"] != "good":
                syllables = tuple(replace(syllable, verdict=verdict) for syllable in word.syllables)
                words[place] = replace(word, verdict=verdict, syllables=syllables)
            elif verdict != machines["verdict"]:
                words[place] = replace(word, verdict=verdict)
    return replace(shown, words=tuple(words), scores=replace(shown.scores, overall=attempt.teacher_score))


def visible_to(viewer: User) -> ColumnElement[bool]:
    """The one rule on who may see and hear an attempt: its learner, those who teach it, and admins."""
    if viewer.is_admin:
        return true()
    own = Attempt.learner_id == viewer.id
    return own | taught_by(viewer) if viewer.teaches else own


def taught_by(teacher: User) -> ColumnElement[bool]:
    """A class's teachers have its learners' attempts, except their homework for another class.

    A lesson's owner has the attempts at it by learners who are in no class.
    """
    handed_in = select(Submission.attempt_id).where(Submission.attempt_id == Attempt.id).correlate(Attempt)
    for_them = handed_in.join(Assignment).where(Assignment.class_id.in_(classes_of(teacher)))
    in_their_class = Attempt.learner_id.in_(learners_of(teacher)) & (~handed_in.exists() | for_them.exists())
    their_items = select(Item.id).join(Lesson).where(Lesson.owner_id == teacher.id).correlate(None)
    enrolled = exists().where(Enrolment.learner_id == Attempt.learner_id).correlate(Attempt)
    return in_their_class | (Attempt.item_id.in_(their_items) & ~enrolled & ~handed_in.exists())


def _in_full() -> Select[Attempt]:
    return select(Attempt).options(
        joinedload(Attempt.learner),
        joinedload(Attempt.review).joinedload(Review.reviewer),
        joinedload(Attempt.second_look),
        selectinload(Attempt.results),
    )


def _take_result(attempt: Attempt, result: Assessment) -> None:
    attempt.results.append(Result(assessment=result.to_dict()))
    attempt.status = result.status
    attempt.overall = result.scores.overall if result.scores else None
    attempt.doubt = score_uncertainty(result)
    attempt.model_version = result.model_version
