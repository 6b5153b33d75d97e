"""The upload inbox, which turns each upload into exactly one attempt.

A recording is committed to the inbox before it is scored. The request, a retry of it or the periodic task
then deletes the row in the transaction that stores the attempt. Without consent, or past the learner's
storage limit, there is no row: the audio stays in memory, and only the scores are stored.
"""

import logging
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import timedelta

from sqlalchemy import ColumnElement, delete, select, update
from sqlalchemy.exc import IntegrityError
from sqlalchemy.orm import Session, sessionmaker

from app.core import disk
from app.core.database import TRANSIENT_ERRORS, lock_for_writing
from app.core.errors import Busy, NotFound, ScoringCrashed, Unavailable
from app.core.metrics import ATTEMPTS
from app.core.prompt import Prompt
from app.core.storage import new_key
from app.features.accent import stored_features
from app.features.assignments import homework, sittings
from app.features.attempts import playback as playbacks
from app.features.attempts import service as attempts
from app.features.attempts import space
from app.features.consent import service as consent
from app.features.drills import daily
from app.jobs import file_deletion
from app.jobs.context import AppContext, DataContext
from app.jobs.engine_jobs import EngineJobs
from app.jobs.timers import repeating
from app.models.accounts import User
from app.models.attempts import Attempt, RecordingSource, Upload
from app.models.base import now
from app.models.lessons import Item
from engine import Assessment
from engine.api.accent import AccentFeatures
from engine.errors import Refusal, refused_result

_log = logging.getLogger(__name__)
_LEASE = timedelta(seconds=60)
"""How long an upload is reserved for the process that claimed it."""
_MAX_TRIES = 3
_GAVE_UP_MESSAGE = "We could not score this recording. Please record it again."


@dataclass(frozen=True)
class SubmittedAttempt:
    """A stored attempt. `playback` carries the audio for a single playback if it was not stored."""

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
    source: RecordingSource | None = None,
) -> SubmittedAttempt:
    """Score a recording and store the attempt. Idempotent: a repeated `client_id` returns the first.

    `source` is what the browser says. It is not believed of a format that no browser records.
    """
    upload = Upload(
        learner_id=learner.id,
        client_id=client_id,
        prompt=prompt,
        content=content,
        step_id=step_id,
        created_at=now(),
        source=source if _is_browser_format(content) else RecordingSource.upload,
    )
    with ctx.transactions() as db:
        earlier = attempts.find_by_client_id(db, learner.id, client_id)
        if earlier is None:
            upload.timed_seconds = homework.admit(db, learner, prompt.item_id, upload.source)
            ctx.jobs.require_room()
            disk.require_room(ctx.settings, len(content))
            if _fits(db, ctx, learner, upload):
                if kept := _insert_or_reclaim(db, learner, upload):
                    upload = kept
                elif not (earlier := attempts.find_by_client_id(db, learner.id, client_id)):
                    raise Busy  # The item has just been deleted.
            db.commit()
    if earlier:
        playback = None if earlier.has_audio else ctx.jobs.run(EngineJobs.playback, content)
        return SubmittedAttempt(earlier, playback)
    try:
        return _score(ctx, upload)
    except (Unavailable, ScoringCrashed, *TRANSIENT_ERRORS):
        _release_lease(ctx.transactions, upload)
        raise


def score_abandoned_upload(ctx: AppContext) -> bool:
    """Background task: score one upload whose request failed or whose process died."""
    with ctx.transactions.begin() as db:
        is_due = Upload.due_at <= now()
        first = db.scalar(select(Upload.id).where(is_due).order_by(Upload.tries, Upload.id).limit(1))
        if first is None:
            return False
        # Count the try first, since a recording that crashes the process could not be counted later.
        claim = update(Upload).where(Upload.id == first, is_due)
        upload = db.scalar(claim.values(due_at=now() + _LEASE, tries=Upload.tries + 1).returning(Upload))
    if upload is None:
        return True
    try:
        with suppress(Refusal, NotFound):
            if upload.tries > _MAX_TRIES:
                _log.error("Upload %s is kept without a score after %d tries", upload.id, _MAX_TRIES)
                result = refused_result(Refusal("unreadable", _GAVE_UP_MESSAGE), ctx.model_version)
                _store_attempt(ctx, upload, result, None, None)
            else:
                _score(ctx, upload)
    except ScoringCrashed:
        _release_lease(ctx.transactions, upload)
        raise
    except (Unavailable, *TRANSIENT_ERRORS):
        _release_lease(ctx.transactions, upload, tries=upload.tries - 1)
        raise
    return True


def expire_leases(transactions: sessionmaker[Session]) -> None:
    """Expire all leases at start-up. If a holder is still alive, only one attempt is stored anyway."""
    with transactions.begin() as db:
        db.execute(update(Upload).values(due_at=now()))


def discard(db: Session, ctx: DataContext, learner_ids: Collection[int]) -> None:
    """Delete these learners' pending uploads. One that is being scored keeps only its scores."""
    lock_for_writing(db)
    _remove(db, ctx, Upload.learner_id.in_(learner_ids))


def store_attempt(db: Session, attempt: Attempt, result: Assessment) -> Attempt:
    """Store a scored attempt, and hand it in if its item is homework."""
    attempts.save(db, attempt, result)
    homework.hand_in(db, attempt)
    return attempt


def _is_browser_format(content: bytes) -> bool:
    """Whether this begins as WebM, Ogg or MP4, which is all that MediaRecorder makes."""
    return content[:4] in (b"\x1aE\xdf\xa3", b"OggS") or content[4:8] == b"ftyp"


def _fits(db: Session, ctx: DataContext, learner: User, upload: Upload) -> bool:
    """Whether the learner's storage limit has room for this recording."""
    needed = space.used_bytes(db, learner.id, except_client_id=upload.client_id) + len(upload.content)
    if needed <= space.allowed_bytes(ctx.settings, is_assigned=False):
        return True
    is_assigned = upload.item_id is not None and homework.is_assigned(db, learner, upload.item_id)
    return needed <= space.allowed_bytes(ctx.settings, is_assigned=is_assigned)


def _insert_or_reclaim(db: Session, learner: User, upload: Upload) -> Upload | None:
    """Insert the inbox row, or reclaim an earlier try's. Without consent, `upload` is returned unsaved.

    Returns None if the earlier try has just been scored, or the item deleted.
    """
    lock_for_writing(db, shared=True)
    if not consent.keeps_audio(db, learner):
        return upload
    upload.upload_key = new_key("uploads")
    upload.due_at = now() + _LEASE
    try:
        db.add(upload)
        db.flush()
    except IntegrityError:
        db.rollback()
        same = update(Upload).filter_by(learner_id=upload.learner_id, client_id=upload.client_id)
        waiting: Upload | None = db.scalar(same.values(due_at=upload.due_at).returning(Upload))
        return waiting
    return upload


def _score(ctx: AppContext, upload: Upload) -> SubmittedAttempt:
    try:
        with _renewing_lease(ctx.transactions, upload):
            result, features, playback = ctx.jobs.run(
                EngineJobs.attempt,
                upload.content,
                upload.prompt,
                with_accent_features=True,
                timed=upload.timed_seconds,
            )
    except Refusal:
        with ctx.transactions.begin() as db:
            _remove(db, ctx, Upload.id == upload.id)
        raise
    return _store_attempt(ctx, upload, result, features, playback)


def _store_attempt(
    ctx: DataContext,
    upload: Upload,
    result: Assessment,
    features: AccentFeatures | None,
    playback: bytes | None,
) -> SubmittedAttempt:
    if upload.id:
        ctx.store.put(upload.upload_key, upload.content)
    try:
        with ctx.transactions.begin() as db:
            attempt = _new_attempt(db, ctx, upload, result, features)
    except IntegrityError:  # A duplicate request has stored this attempt already, or the learner is deleted.
        with ctx.transactions.begin() as db:
            duplicate = attempts.find_by_client_id(db, upload.learner_id, upload.client_id)
            if duplicate is None and db.get(User, upload.learner_id) is not None:
                raise
            db.execute(delete(Upload).where(Upload.id == upload.id))
            if duplicate is None or duplicate.upload_key != upload.upload_key:
                file_deletion.remove_after_commit(db, ctx, [upload.upload_key, upload.playback_key])
        if duplicate is None:
            raise NotFound from None
        return SubmittedAttempt(duplicate, None if duplicate.has_audio else playback)
    ATTEMPTS.labels(result.status).inc()
    if attempt.upload_key and playback:
        playbacks.remember(attempt.upload_key, playback)
    return SubmittedAttempt(attempt, None if attempt.has_audio else playback)


def _new_attempt(
    db: Session, ctx: DataContext, upload: Upload, result: Assessment, features: AccentFeatures | None
) -> Attempt:
    result = stored_features.relabel_for_learner_group(db, upload.learner_id, result, features)
    attempt = Attempt(
        learner_id=upload.learner_id,
        client_id=upload.client_id,
        created_at=upload.created_at,
        prompt=upload.prompt,
        source=upload.source,
        timed_seconds=upload.timed_seconds,
    )
    # A withdrawal of consent empties the inbox under this lock, so none misses this recording.
    lock_for_writing(db, shared=True)
    if db.connection().scalar(delete(Upload).where(Upload.id == upload.id).returning(Upload.id)):
        attempt.upload_key, attempt.audio_bytes = upload.upload_key, len(upload.content)
    unused = [upload.playback_key, None if attempt.has_audio else upload.upload_key]
    file_deletion.remove_after_commit(db, ctx, unused)
    row = stored_features.to_row(0, features) if attempt.has_audio and features else None
    if row:
        attempt.audio_bytes += len(row.trace)
    if attempt.item_id:
        still_there = select(Item.id).filter_by(id=attempt.item_id).with_for_update(read=True)
        attempt.item_id = db.scalar(still_there)
    store_attempt(db, attempt, result)
    if row:
        row.attempt_id = attempt.id
        db.add(row)
    if attempt.is_held:
        sittings.give_back_wait(db, upload.learner_id, upload.created_at)
    elif upload.step_id:
        daily.record_reading(db, upload.learner_id, upload.step_id, attempt.text, result)
    return attempt


@contextmanager
def _renewing_lease(transactions: sessionmaker[Session], upload: Upload) -> Iterator[None]:
    """Keep the lease while a long passage is scored, or the background task would score it a second time."""

    def renew() -> None:
        if upload.id:
            with suppress(*TRANSIENT_ERRORS), transactions.begin() as db:
                db.execute(update(Upload).where(Upload.id == upload.id).values(due_at=now() + _LEASE))

    with repeating(renew, _LEASE.total_seconds() / 3, at_once=False):
        yield


def _release_lease(transactions: sessionmaker[Session], upload: Upload, **values: int) -> None:
    """Release the lease early. If the database is down, the lease expires by itself."""
    with suppress(*TRANSIENT_ERRORS), transactions.begin() as db:
        db.execute(update(Upload).where(Upload.id == upload.id).values(due_at=now(), **values))


def _remove(db: Session, ctx: DataContext, which: ColumnElement[bool]) -> None:
    rows = db.execute(delete(Upload).where(which).returning(Upload.upload_key, Upload.playback_key))
    file_deletion.remove_after_commit(db, ctx, [key for keys in rows for key in keys])
