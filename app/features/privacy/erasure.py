"""Erasing recordings and all data derived from them. Scores are kept."""

import logging
from collections.abc import Collection, Sequence

from sqlalchemy import ColumnElement, Text, cast, delete, func, or_, select, update
from sqlalchemy.orm import Session

from app.core import disk
from app.core.database import after_commit, lock_for_writing, truncate_wal
from app.core.storage import StoreFailure
from app.features.accent import groups, training
from app.features.attempts import playback
from app.features.lessons import service as lessons
from app.jobs import file_deletion, item_cache, voice_cache
from app.jobs.context import AppContext, DataContext
from app.models.accent import StoredAccentFeatures
from app.models.accounts import User
from app.models.attempts import Attempt
from app.models.base import DERIVED_FROM_AUDIO, Base
from app.models.lessons import Example
from app.models.privacy import ReferenceFile
from app.models.review import Review

_log = logging.getLogger(__name__)
_BATCH_SIZE = 500
_STORE_FOLDERS = ("uploads", "playback", "references", "comments", "cache")


def remove(db: Session, ctx: AppContext, *which: ColumnElement[bool], limit: int | None = None) -> int:
    """Remove the audio of the attempts that meet the conditions, and return how many had any."""
    lock_for_writing(db)
    ids = db.scalars(
        select(Attempt.id).where(Attempt.has_audio, *which).order_by(Attempt.id).limit(limit)
    ).all()
    if ids and disk.is_low(ctx.settings):
        _delete_files_now(db, ctx, ids)
    changed: set[int] = set()
    for start in range(0, len(ids), _BATCH_SIZE):
        changed |= _remove_attempts(db, ctx, ids[start : start + _BATCH_SIZE])
    after_commit(db, lambda: _clear_derived_files(ctx, changed))
    ctx.jobs.enqueue_after_commit(db, groups.analyse_next_group)
    return len(ids)


def remove_teacher_recordings(db: Session, ctx: AppContext, teacher: User) -> None:
    """Remove what someone recorded as a teacher: references, with any copies, and spoken comments."""
    own = db.scalars(select(ReferenceFile).filter_by(added_by_id=teacher.id)).all()
    changed: set[int] = set()
    if own:  # The cache holds slowed copies, under names that do not say whose they are.
        cached = (f"{voice_cache.FOLDER}/{name}" for name in ctx.store.names(voice_cache.FOLDER))
        file_deletion.remove_after_commit(db, ctx, cached)
    for recording in own:
        changed |= _remove_examples(db, Example.upload_key == recording.upload_key)
        _unlink_example_recordings(
            db, {recording.upload_key}, cast(Attempt.takes, Text).contains(recording.upload_key)
        )
        file_deletion.remove_after_commit(db, ctx, [recording.upload_key, recording.playback_key])
    _remove_comments(db, ctx, Review.reviewer_id == teacher.id)
    after_commit(db, lambda: _clear_derived_files(ctx, changed))


def remove_partial_files(ctx: DataContext) -> bool:
    """Background task: delete the halves of files that a crash has left."""
    for folder in _STORE_FOLDERS:
        ctx.store.remove_partial_files(folder)
    return False


def drop_stale_items(ctx: DataContext) -> bool:
    """Delete cached prepared items that match no current prompt, as they may hold erased audio."""
    with ctx.transactions() as db:
        for name in filter(str.isdecimal, ctx.store.names(item_cache.FOLDER)):
            # Listed before the check, so that a file which is finished meanwhile is not among them.
            stored = ctx.store.names(f"{item_cache.FOLDER}/{name}")
            item = lessons.find_item(db, int(name)) if stored else None
            if item is None or not ctx.item_cache.has(item.prompt):
                for file_name in stored:
                    ctx.store.delete(f"{item_cache.FOLDER}/{name}/{file_name}")
    return False


def _delete_files_now(db: Session, ctx: DataContext, ids: Sequence[int]) -> None:
    """Make room for the transaction itself, which logs every row that it overwrites."""
    for start in range(0, len(ids), _BATCH_SIZE):
        these = Attempt.id.in_(ids[start : start + _BATCH_SIZE])
        for keys in db.execute(select(Attempt.upload_key, Attempt.playback_key).where(these)):
            for key in filter(None, keys):
                ctx.store.delete(key)


def _remove_attempts(db: Session, ctx: AppContext, ids: Sequence[int]) -> set[int]:
    """Erase these attempts' audio, and return the ids of the items that lose an example."""
    these = Attempt.id.in_(ids)
    rows = db.execute(select(Attempt.item_id, Attempt.upload_key, Attempt.playback_key).where(these)).all()
    if speakers := db.scalars(select(Attempt.learner_id).join(StoredAccentFeatures).where(these)).all():
        training.forget_learners(db, ctx.jobs, set(speakers))
        groups.forget_attempts(db, ids)
    for table in Base.metadata.sorted_tables:
        if DERIVED_FROM_AUDIO.items() <= table.info.items():
            db.execute(delete(table).where(table.c.attempt_id.in_(ids)))
    # An attempt that was once an example is still named by the attempts that were compared with it.
    item_ids = {item_id for item_id, _, _ in rows if item_id}
    learner_recordings = func.replace(cast(Attempt.takes, Text), '"attempt_id": null', "")
    _unlink_example_recordings(
        db,
        {upload for _, upload, _ in rows},
        or_(Attempt.item_id.in_(item_ids), Attempt.item_id.is_(None)),
        learner_recordings.contains('"attempt_id"'),
    )
    _remove_comments(db, ctx, Review.attempt_id.in_(ids))
    playback.forget(upload for _, upload, _ in rows)
    file_deletion.remove_after_commit(db, ctx, (key for _, *keys in rows for key in keys))
    db.execute(update(Attempt).where(these).values(upload_key=None, playback_key=None))
    return _remove_examples(db, Example.attempt_id.in_(ids))


def _remove_examples(db: Session, which: ColumnElement[bool]) -> set[int]:
    return set(db.scalars(delete(Example).where(which).returning(Example.item_id)))


def _unlink_example_recordings(
    db: Session, uploads: Collection[str | None], *among: ColumnElement[bool]
) -> None:
    for attempt_id, takes in db.execute(select(Attempt.id, Attempt.takes).where(*among)).all():
        kept = [recording for recording in takes if recording["upload_key"] not in uploads]
        if kept != takes:
            db.execute(update(Attempt).where(Attempt.id == attempt_id).values(takes=kept))


def _remove_comments(db: Session, ctx: DataContext, which: ColumnElement[bool]) -> None:
    file_deletion.remove_after_commit(db, ctx, db.scalars(select(Review.spoken_key).where(which)).all())
    db.execute(update(Review).where(which).values(spoken_key=None))


def _clear_derived_files(ctx: AppContext, item_ids: Collection[int]) -> None:
    """Prepare again the items that lost an example, which also cancels any preparation that uses it."""
    with ctx.transactions() as db:
        try:
            drop_stale_items(ctx)
            ctx.store.remove_partial_files(item_cache.FOLDER)
            for item in filter(None, (lessons.find_item(db, item_id) for item_id in item_ids)):
                ctx.jobs.prepare(item.prompt)
        except StoreFailure as failure:
            _log.error("The cache could not be cleared, and will be within the hour: %s", failure.cause)
        truncate_wal(db)
