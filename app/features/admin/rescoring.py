"""Rescoring stored attempts with the installed model."""

import logging
import time
from collections.abc import Sequence
from dataclasses import dataclass

from sqlalchemy import ColumnElement, func, select, update
from sqlalchemy.orm import Session

from app.core.database import lock_for_writing
from app.core.errors import Busy, Invalid, NotFound, Unavailable
from app.features.accent import stored_features
from app.features.assignments import grades
from app.features.attempts import service as attempts
from app.features.lessons import service as lessons
from app.jobs.context import AppContext
from app.jobs.engine_jobs import EngineJobs
from app.models import audit
from app.models.accounts import User
from app.models.admin import RescoringRun
from app.models.attempts import Attempt
from app.models.base import LARGEST_ID, now
from engine import Assessment
from engine.api.accent import AccentFeatures

_log = logging.getLogger(__name__)
_RUNS_SHOWN = 10
_PAUSE_SECONDS = 0.5


@dataclass(frozen=True)
class ModelVersionUsage:
    """Number of attempts whose latest result comes from one model version."""

    name: str
    attempts: int
    with_audio: int


def versions(db: Session) -> list[ModelVersionUsage]:
    counts = select(Attempt.model_version, func.count(), func.count(Attempt.upload_key))
    rows = db.execute(counts.group_by(Attempt.model_version).order_by(func.max(Attempt.id).desc()))
    return [ModelVersionUsage(*row) for row in rows]


def runs(db: Session) -> Sequence[RescoringRun]:
    return db.scalars(select(RescoringRun).order_by(RescoringRun.id.desc()).limit(_RUNS_SHOWN)).all()


def start(db: Session, ctx: AppContext, admin: User) -> None:
    lock_for_writing(db)
    if _active_run(db):
        return
    run = _start_run(db, ctx.model_version)
    if run.total == 0:
        raise Invalid("Every attempt that has audio is already scored by this model.")
    audit.record(
        db, admin, audit.Action.rescore, f"Started with model {run.model_version}. Attempts: {run.total}."
    )
    ctx.jobs.enqueue_after_commit(db, rescore_next_attempt)


def stop(db: Session, admin: User) -> None:
    if run := _active_run(db):
        run.ended_at = now()
        audit.record(db, admin, audit.Action.rescore, f"Stopped after {run.rescored} of {run.total}.")


def rescore_next_attempt(ctx: AppContext) -> bool:
    """Background task: rescore one attempt. Result and cursor commit together, so restarts repeat nothing."""
    with ctx.transactions.begin() as db:
        run = _active_run(db)
        if run is None:
            return False
        if run.model_version != ctx.model_version:  # The model changed again during this run.
            run.ended_at = now()
            _start_run(db, ctx.model_version)
            return True
        next_id = db.scalar(
            select(func.max(Attempt.id)).where(_is_stale(ctx.model_version), Attempt.id <= run.next_id)
        )
        if next_id is None:
            run.ended_at = now()
            return False
        attempt = attempts.find(db, next_id)
        if attempt is None:
            return True
        try:
            result, features = _rescore(db, ctx, attempt)
        except Unavailable:
            time.sleep(_PAUSE_SECONDS)
            return True
    with ctx.transactions.begin() as db:
        _store_and_advance(db, run, next_id, result, features)
    return True


def _start_run(db: Session, model_version: str) -> RescoringRun:
    total = db.scalar(select(func.count(Attempt.id)).where(_is_stale(model_version)))
    run = RescoringRun(model_version=model_version, next_id=LARGEST_ID, total=total)
    db.add(run)
    return run


def _active_run(db: Session) -> RescoringRun | None:
    return db.scalar(select(RescoringRun).where(RescoringRun.ended_at.is_(None)).limit(1))


def _is_stale(model_version: str) -> ColumnElement[bool]:
    return Attempt.has_audio & (Attempt.model_version != model_version)


def _rescore(
    db: Session, ctx: AppContext, attempt: Attempt
) -> tuple[Assessment | None, AccentFeatures | None]:
    """Score an attempt again. The result is None if the old one should stand; Unavailable means retry."""
    prompt = attempt.prompt
    item = lessons.find_item(db, prompt.item_id) if prompt.item_id and prompt.references else None
    if item and item.prompt == prompt and ctx.jobs.prepare(prompt).stage in ("waiting", "working"):
        raise Busy  # A new model prepares every item again. Until then, two of the scorers are missing.
    try:
        upload = ctx.store.read(attempt.upload_key)
        result, features = ctx.jobs.run(
            EngineJobs.assess, upload, prompt, with_accent_features=True, timed=attempt.timed_seconds
        )
    except Unavailable:
        raise
    except NotFound:
        return None, None
    except Exception:  # One bad recording must not hold up all the others.
        _log.exception("Attempt %s could not be rescored", attempt.id)
        return None, None
    # Rescoring never takes a score away, which might be a learner's homework.
    if result.scores is None and attempt.overall is not None:
        return None, None
    return stored_features.relabel_for_learner_group(db, attempt.learner_id, result, features), features


def _store_and_advance(
    db: Session,
    run: RescoringRun,
    attempt_id: int,
    result: Assessment | None,
    features: AccentFeatures | None,
) -> None:
    lock_for_writing(db)
    attempt = attempts.find(db, attempt_id)
    is_kept = result is not None and attempt is not None and attempt.has_audio
    # No row matches if the run was stopped meanwhile, or if another process has done this attempt.
    moved = db.scalar(
        update(RescoringRun)
        .where(
            RescoringRun.id == run.id, RescoringRun.next_id == run.next_id, RescoringRun.ended_at.is_(None)
        )
        .values(next_id=attempt_id - 1, rescored=run.rescored + is_kept, skipped=run.skipped + (not is_kept))
        .returning(RescoringRun.id)
    )
    if moved and is_kept and attempt and result:
        attempts.add_result(db, attempt, result)
        grades.attempt_changed(db, attempt)
        stored_features.save(db, attempt_id, features)
