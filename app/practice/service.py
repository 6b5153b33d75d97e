"""Making and finding attempts."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import asdict, dataclass

from sqlalchemy import Select, select
from sqlalchemy.exc import IntegrityError
from sqlalchemy.orm import Session, joinedload, selectinload

from app.accounts.models import User
from app.errors import NotFound
from app.lessons.models import Item, Lesson
from app.lessons.prompt import Prompt
from app.practice.models import Attempt, Result, SoundTally
from app.school import School
from engine import Assessment
from engine.audio.playback import PLAYBACK_SUFFIX
from engine.result import GOOD_FROM

_PAGE_SIZE = 25


@dataclass(frozen=True)
class Page:
    """Attempts, newest first. `older` is the `before` of the next page, or None on the last."""

    attempts: Sequence[Attempt]
    older: int | None


def submit(
    db: Session, school: School, learner: User, *, client_id: str, upload: bytes, prompt: Prompt
) -> Attempt:
    """Score a recording and keep it. Sending the same `client_id` again returns the first attempt."""
    same = _in_full().where(Attempt.learner_id == learner.id, Attempt.client_id == client_id)
    if earlier := db.scalar(same):
        return earlier
    # Nothing is written until scoring is over, so that SQLite's one write lock is held only briefly.
    result, playback = school.scorer.assess_with_playback(upload, prompt)
    attempt = Attempt(
        learner_id=learner.id,
        client_id=client_id,
        item_id=prompt.item_id,
        text=prompt.text,
        language=prompt.language,
        phones=prompt.phones,
        takes=[asdict(take) for take in prompt.takes],
        upload_key=school.store.add("uploads", upload),
        playback_key=school.store.add("playback", playback, PLAYBACK_SUFFIX),
        status=result.status,
        overall=result.scores.overall if result.scores else None,
        model_version=result.model_version,
        results=[Result(assessment=result.to_dict())],
        sounds=_tally_sounds(result) if prompt.is_english else [],
    )
    try:
        with db.begin_nested():
            db.add(attempt)
    except IntegrityError:
        school.store.delete(attempt.upload_key)
        school.store.delete(attempt.playback_key)
        if twin := db.scalar(same):  # Its twin arrived while this one was being scored.
            return twin
        raise
    return attempt


def get(db: Session, viewer: User, attempt_id: int) -> Attempt:
    attempt = db.scalar(_visible_to(viewer, _in_full()).where(Attempt.id == attempt_id))
    if attempt is None:
        raise NotFound
    return attempt


def page(
    db: Session,
    viewer: User,
    *,
    before: int | None,
    learner_id: int | None = None,
    item_id: int | None = None,
) -> Page:
    query = _visible_to(viewer, select(Attempt).options(joinedload(Attempt.learner)))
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
        select(Attempt.overall)
        .where(Attempt.learner_id == learner.id, Attempt.text == text, Attempt.overall.is_not(None))
        .order_by(Attempt.id.desc())
        .limit(1)
    )


def assessment_of(attempt: Attempt) -> Assessment:
    return Assessment.from_dict(attempt.results[-1].assessment)


def _visible_to(viewer: User, query: Select[Attempt]) -> Select[Attempt]:
    """The one rule on who may see and hear an attempt: its learner, its lesson's teacher, and admins."""
    if viewer.is_admin:
        return query
    allowed = Attempt.learner_id == viewer.id
    if viewer.teaches:
        allowed |= Attempt.item_id.in_(select(Item.id).join(Lesson).where(Lesson.owner_id == viewer.id))
    return query.where(allowed)


def _in_full() -> Select[Attempt]:
    return select(Attempt).options(joinedload(Attempt.learner), selectinload(Attempt.results))


def _tally_sounds(result: Assessment) -> list[SoundTally]:
    scores = defaultdict(list)
    for word in result.words:
        if word.verdict != "omitted":  # A skipped word says nothing about its sounds.
            for phone in (phone for syllable in word.syllables for phone in syllable.phones):
                scores[phone.phone].append(phone.score)
    return [
        SoundTally(phone=phone, times_said=len(said), times_missed=sum(score < GOOD_FROM for score in said))
        for phone, said in scores.items()
    ]
