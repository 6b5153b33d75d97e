"""From an upload to an attempt, exactly once.

A recording is committed to the inbox before it is scored. Whoever scores it, be it the request, a repeat of
the request or the chore that finds it left behind, removes it in the transaction that stores the attempt.
Without consent there is no row: the audio stays in memory, and only the scores are kept.
"""

import logging
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass
from datetime import timedelta

from sqlalchemy import ColumnElement, delete, select, update
from sqlalchemy.exc import IntegrityError
from sqlalchemy.orm import Session, sessionmaker

from app.core.database import AWAY, lock_for_writing
from app.core.errors import Busy, NotFound, Unavailable
from app.core.metrics import ATTEMPTS
from app.core.storage import new_key
from app.features.accent import stored_features
from app.features.assignments import homework
from app.features.attempts import service as attempts
from app.features.consent import service as consent
from app.features.drills import daily
from app.jobs import file_deletion
from app.jobs.context import AppContext, DataContext
from app.jobs.engine_jobs import EngineJobs
from app.models.accounts import User
from app.models.attempts import Attempt, Upload
from app.models.base import now
from app.models.lessons import Item
from app.models.prompt import Prompt
from engine import Assessment
from engine.accent.features import AccentFeatures
from engine.audio.playback import PLAYBACK_SUFFIX
from engine.errors import Refusal, refused_result

_log = logging.getLogger(__name__)
_TURN = timedelta(seconds=60)
"""How long an upload is left to whoever has taken it up."""
_MOST_TRIES = 3
_GIVEN_UP = "We could not score this recording. Please record it again."


@dataclass(frozen=True)
class Submitted:
    """`playback` is the recording where it was not kept, for the page to play this once."""

    attempt: Attempt
    playback: bytes | None


def submit(
    ctx: AppContext,
    learner: User,
    prompt: Prompt,
    content: bytes,
    *,
    client_id: str,
    step_id: int | None = None,
) -> Submitted:
    """Score a recording and keep the attempt. Sending the same `client_id` again gives the first one."""
    upload = Upload(
        learner_id=learner.id,
        client_id=client_id,
        prompt=prompt,
        content=content,
        step_id=step_id,
        created_at=now(),
    )
    with ctx.transactions() as db:
        earlier = attempts.sent_as(db, learner.id, client_id)
        if earlier is None:
            if ctx.scoring.is_full():
                raise Busy
            upload = _receive(db, learner, upload)
            db.commit()
    if earlier:
        playback = None if earlier.has_audio else ctx.scoring.run(EngineJobs.playback, content)
        return Submitted(earlier, playback)
    try:
        return _score(ctx, upload)
    except (Unavailable, *AWAY):
        _release(ctx.transactions, upload)
        raise


def score_one_left(ctx: AppContext) -> bool:
    """Score an upload whose request has failed, or whose process has died."""
    with ctx.transactions.begin() as db:
        is_due = Upload.due_at <= now()
        first = db.scalar(select(Upload.id).where(is_due).order_by(Upload.tries, Upload.id).limit(1))
        if first is None:
            return False
        # The try is counted beforehand, as a recording that kills the process leaves no other sign.
        claim = update(Upload).where(Upload.id == first, is_due)
        upload = db.scalar(claim.values(due_at=now() + _TURN, tries=Upload.tries + 1).returning(Upload))
    if upload is None:
        return True
    try:
        with suppress(Refusal, NotFound):
            if upload.tries > _MOST_TRIES:
                _log.error("Upload %s is kept without a score after %d tries", upload.id, _MOST_TRIES)
                result = refused_result(Refusal("unreadable", _GIVEN_UP), ctx.model_version)
                _finish(ctx, upload, result, None, None)
            else:
                _score(ctx, upload)
    except (Unavailable, *AWAY):
        _release(ctx.transactions, upload, tries=upload.tries - 1)
        raise
    return True


def take_over(transactions: sessionmaker[Session]) -> None:
    """At a start, wait for nobody's turn to end. If its taker is alive, there is still only one attempt."""
    with transactions.begin() as db:
        db.execute(update(Upload).values(due_at=now()))


def discard(db: Session, ctx: DataContext, learner_ids: Collection[int]) -> None:
    """Remove these people's waiting recordings. One that is being scored just now keeps only its scores."""
    lock_for_writing(db)
    _remove(db, ctx, Upload.learner_id.in_(learner_ids))


def store_attempt(db: Session, attempt: Attempt, result: Assessment) -> Attempt:
    """Store a scored attempt, and hand it in if its item is homework."""
    attempts.keep(db, attempt, result)
    homework.hand_in(db, attempt)
    return attempt


def _receive(db: Session, learner: User, upload: Upload) -> Upload:
    """The inbox's row, which may be from an earlier try. Without consent, `upload` stays out of it."""
    lock_for_writing(db, shared=True)
    if not consent.keeps_audio(db, learner):
        return upload
    upload.upload_key, upload.playback_key = new_key("uploads"), new_key("playback", PLAYBACK_SUFFIX)
    upload.due_at = now() + _TURN
    try:
        db.add(upload)
        db.flush()
    except IntegrityError:
        db.rollback()
        same = update(Upload).filter_by(learner_id=upload.learner_id, client_id=upload.client_id)
        waiting: Upload | None = db.scalar(same.values(due_at=upload.due_at).returning(Upload))
        if waiting:
            return waiting
        raise Busy from None  # Its twin has just been scored, or its item deleted.
    return upload


def _score(ctx: AppContext, upload: Upload) -> Submitted:
    try:
        result, trace, playback = ctx.scoring.run(
            EngineJobs.attempt, upload.content, upload.prompt, traced=True
        )
    except Refusal:
        with ctx.transactions.begin() as db:
            _remove(db, ctx, Upload.id == upload.id)
        raise
    return _finish(ctx, upload, result, trace, playback)


def _finish(
    ctx: DataContext,
    upload: Upload,
    result: Assessment,
    trace: AccentFeatures | None,
    playback: bytes | None,
) -> Submitted:
    if upload.id:
        ctx.store.put(upload.upload_key, upload.content)
        if playback:
            ctx.store.put(upload.playback_key, playback)
    try:
        with ctx.transactions.begin() as db:
            attempt = _new_attempt(db, ctx, upload, result, trace, has_playback=playback is not None)
    except IntegrityError:  # Its twin was quicker, or its learner has been deleted.
        with ctx.transactions.begin() as db:
            twin = attempts.sent_as(db, upload.learner_id, upload.client_id)
            if twin is None and db.get(User, upload.learner_id) is not None:
                raise
            db.execute(delete(Upload).where(Upload.id == upload.id))
            if twin is None or twin.upload_key != upload.upload_key:
                file_deletion.remove_after_commit(db, ctx, [upload.upload_key, upload.playback_key])
        if twin is None:
            raise NotFound from None
        return Submitted(twin, None if twin.has_audio else playback)
    ATTEMPTS.labels(result.status).inc()
    return Submitted(attempt, None if attempt.has_audio else playback)


def _new_attempt(
    db: Session,
    ctx: DataContext,
    upload: Upload,
    result: Assessment,
    trace: AccentFeatures | None,
    *,
    has_playback: bool,
) -> Attempt:
    result = stored_features.in_own_group(db, upload.learner_id, result, trace)
    attempt = Attempt(
        learner_id=upload.learner_id,
        client_id=upload.client_id,
        created_at=upload.created_at,
        prompt=upload.prompt,
    )
    # A withdrawal of consent empties the inbox under this lock, so none misses this recording.
    lock_for_writing(db, shared=True)
    if db.connection().scalar(delete(Upload).where(Upload.id == upload.id).returning(Upload.id)):
        attempt.upload_key = upload.upload_key
        attempt.playback_key = upload.playback_key if has_playback else None
    else:
        file_deletion.remove_after_commit(db, ctx, [upload.upload_key, upload.playback_key])
    if attempt.item_id:
        still_there = select(Item.id).filter_by(id=attempt.item_id).with_for_update(read=True)
        attempt.item_id = db.scalar(still_there)
    store_attempt(db, attempt, result)
    if attempt.has_audio and trace:
        db.add(stored_features.row_of(attempt.id, trace))
    if upload.step_id:
        daily.record_reading(db, upload.learner_id, upload.step_id, attempt.text, result)
    return attempt


def _release(transactions: sessionmaker[Session], upload: Upload, **values: int) -> None:
    """End this turn early. If the database is what failed, the turn runs out by itself."""
    with suppress(*AWAY), transactions.begin() as db:
        db.execute(update(Upload).where(Upload.id == upload.id).values(due_at=now(), **values))


def _remove(db: Session, ctx: DataContext, which: ColumnElement[bool]) -> None:
    rows = db.execute(delete(Upload).where(which).returning(Upload.upload_key, Upload.playback_key))
    file_deletion.remove_after_commit(db, ctx, [key for keys in rows for key in keys])
