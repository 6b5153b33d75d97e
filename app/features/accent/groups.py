"""Phone-merger analysis (Lyu's extended phone set) for a class or a first language."""

from collections.abc import Collection, Sequence
from dataclasses import asdict, dataclass
from datetime import timedelta
from typing import Any

from sqlalchemy import ColumnElement, Select, delete, exists, func, select, update
from sqlalchemy.orm import Session

from app.core.database import lock_for_writing
from app.core.errors import NotFound
from app.features.accent import confusions, stored_features
from app.features.accent.examples import MAX_CLIPS, SoundClip, playable_attempts
from app.jobs.context import AppContext
from app.jobs.engine_jobs import EngineJobs
from app.jobs.job_queue import JobQueue
from app.models.accent import MergerAnalysis, MergerSource, StoredAccentFeatures
from app.models.accounts import User
from app.models.attempts import Attempt
from app.models.base import now
from app.models.classes import Enrolment
from app.models.visibility import learners_in, visible_to
from engine.api.accent import MergedSound

_CONFUSION_MATRIX_ATTEMPTS = 1000
_SECONDS_PER_LEARNER = 180
_MAX_ATTEMPTS_ANALYSED = 1500
_MAX_SOUNDS = 10
_CHECK_INTERVAL = timedelta(minutes=50)
_RECOMPUTE_AFTER = timedelta(days=1)
_RECOMPUTE_AT_GROWTH = 1.2


@dataclass(frozen=True)
class LearnerGroup:
    """A class, the school's learners of one first language, or a class's learners of one first language."""

    class_id: int | None
    first_language: str | None

    @property
    def members(self) -> Select[int]:
        query = select(User.id).correlate(None)
        if self.class_id is not None:
            query = query.where(User.id.in_(learners_in(self.class_id)))
        return query.where(User.first_language == self.first_language) if self.first_language else query

    @property
    def attempts(self) -> ColumnElement[bool]:
        return Attempt.learner_id.in_(self.members)


@dataclass(frozen=True)
class GroupOverview:
    """A group's confusion matrix and merged phones, with example clips.

    `languages` counts the learners of each first language that the group can be narrowed to.
    """

    group: LearnerGroup
    languages: dict[str, int]
    confusions: confusions.ConfusionMatrix
    analysis: MergerAnalysis | None
    sounds: Sequence[tuple[MergedSound, Sequence[SoundClip]]]


def overview(db: Session, viewer: User, group: LearnerGroup) -> GroupOverview:
    languages = _checked_first_languages(db, group)
    analysis = find_analysis(db, group)
    stored = analysis.sounds if analysis else []
    heard = playable_attempts(
        db, viewer, {attempt_id for each in stored for attempt_id, _ in each["examples"]}
    )
    sounds = []
    for each in stored:
        # Rescoring may have moved a phone since.
        clips = [
            clip
            for attempt_id, position in each["examples"]
            if attempt_id in heard
            for phone, clip in list(heard[attempt_id].phones())[position : position + 1]
            if phone.phone == each["sound"]["phone"]
        ]
        sounds.append((MergedSound(**each["sound"]), clips))
    newest = confusions.newest_attempts(_CONFUSION_MATRIX_ATTEMPTS, group.attempts, visible_to(viewer))
    return GroupOverview(group, languages, confusions.confusion_matrix(db, newest), analysis, sounds)


def first_languages(db: Session, class_id: int | None = None) -> dict[str, int]:
    """How many learners have stated each first language, the commonest first."""
    rows = db.execute(
        select(User.first_language, func.count())
        .where(User.id.in_(LearnerGroup(class_id, None).members))
        .group_by(User.first_language)
        .order_by(func.count().desc(), User.first_language)
    )
    return {language: learners for language, learners in rows if language}


def find_analysis(db: Session, group: LearnerGroup) -> MergerAnalysis | None:
    same = MergerAnalysis.class_id == group.class_id, MergerAnalysis.first_language == group.first_language
    return db.scalar(select(MergerAnalysis).where(*same).order_by(MergerAnalysis.id).limit(1))


def request_analysis(db: Session, jobs: JobQueue, group: LearnerGroup) -> None:
    """Queue the group's merger analysis to run now."""
    _checked_first_languages(db, group)
    lock_for_writing(db)
    if analysis := find_analysis(db, group):
        analysis.checked_at = None
    else:
        db.add(MergerAnalysis(**asdict(group)))
    jobs.enqueue_after_commit(db, analyse_next_group)


def analyse_next_group(ctx: AppContext) -> bool:
    """Background task: recompute one due group's analysis if it was requested or is stale."""
    with ctx.transactions.begin() as db:
        remove_memberless(db)
        analysis = _next_due(db) or _add_new_groups(db)
        if analysis is None:
            return False
    group = LearnerGroup(analysis.class_id, analysis.first_language)
    is_this = MergerAnalysis.id == analysis.id
    columns: dict[str, Any] = {}
    sources: list[int] = []
    try:
        with ctx.transactions() as db:
            recorded = stored_features.count(db, group.attempts)
            lacks_sources = db.scalar(select(exists().where(is_this, _lacks_sources())))
            if not (lacks_sources or _is_stale(analysis, recorded)):
                return True
            learners = stored_features.latest_by_learner(
                db, group.attempts, seconds=_SECONDS_PER_LEARNER, most=_MAX_ATTEMPTS_ANALYSED
            )
        columns = {"made_at": now(), "traces": recorded, **_analyse(ctx.jobs, list(learners.values()))}
        sources = [each.attempt_id for own in learners.values() for each in own]
    finally:  # Mark it as checked even on failure, or it would block the queue.
        with ctx.transactions.begin() as db:
            _store(db, analysis.id, columns, sources)
    return True


def forget_attempts(db: Session, attempt_ids: Collection[int]) -> None:
    """Empty every analysis that these attempts went into, and leave it pending."""
    used = select(MergerSource.analysis_id).where(MergerSource.attempt_id.in_(attempt_ids))
    affected = db.scalars(
        select(MergerAnalysis.id).where(MergerAnalysis.id.in_(used) | _lacks_sources())
    ).all()
    db.execute(delete(MergerSource).where(MergerSource.analysis_id.in_(affected)))
    db.execute(
        update(MergerAnalysis)
        .where(MergerAnalysis.id.in_(affected))
        .values(checked_at=None, made_at=None, traces=0, speakers=0, sounds=[], phone_set=None)
    )


def remove_memberless(db: Session) -> None:
    """Delete the groups of a first language that none of their learners states any more."""
    in_class = exists().where(Enrolment.learner_id == User.id, Enrolment.class_id == MergerAnalysis.class_id)
    member = exists().where(
        User.first_language == MergerAnalysis.first_language,
        MergerAnalysis.class_id.is_(None) | in_class.correlate_except(Enrolment),
    )
    empty = select(MergerAnalysis.id).where(MergerAnalysis.first_language.is_not(None), ~member)
    if ids := db.scalars(empty).all():
        db.execute(delete(MergerAnalysis).where(MergerAnalysis.id.in_(ids)))


def _lacks_sources() -> ColumnElement[bool]:
    """SQL filter for the analyses of an earlier release, which may derive from anyone."""
    return (MergerAnalysis.speakers > 0) & ~exists().where(MergerSource.analysis_id == MergerAnalysis.id)


def _store(db: Session, analysis_id: int, columns: dict[str, Any], sources: Sequence[int]) -> None:
    """Store an analysis and its sources. If one of those was erased meanwhile, it stays due instead."""
    lock_for_writing(db)
    if stored_features.count(db, Attempt.id.in_(sources)) < len(sources):
        return
    this = update(MergerAnalysis).filter_by(id=analysis_id).values(checked_at=now(), **columns)
    if db.scalar(this.returning(MergerAnalysis.id)) and columns:
        db.execute(delete(MergerSource).filter_by(analysis_id=analysis_id))
        db.add_all(MergerSource(analysis_id=analysis_id, attempt_id=each) for each in sources)


def _checked_first_languages(db: Session, group: LearnerGroup) -> dict[str, int]:
    languages = first_languages(db, group.class_id)
    if group.first_language not in languages and (group.first_language or group.class_id is None):
        raise NotFound("No learner here has stated that first language.")
    return languages


def _next_due(db: Session) -> MergerAnalysis | None:
    is_due = MergerAnalysis.checked_at.is_(None) | (MergerAnalysis.checked_at < now() - _CHECK_INTERVAL)
    return db.scalar(
        select(MergerAnalysis).where(is_due).order_by(MergerAnalysis.checked_at.nulls_first()).limit(1)
    )


def _add_new_groups(db: Session) -> MergerAnalysis | None:
    """Add a row for each class and first language that has recordings, and return one that is due."""
    recorded = exists().where(Attempt.learner_id == User.id, StoredAccentFeatures.attempt_id == Attempt.id)
    classes = select(Enrolment.class_id).join(User).where(recorded).distinct()
    languages = select(User.first_language).where(User.first_language.is_not(None), recorded).distinct()
    wanted = {LearnerGroup(each, None) for each in db.scalars(classes)}
    wanted |= {LearnerGroup(None, each) for each in db.scalars(languages)}
    known = {
        LearnerGroup(*row)
        for row in db.execute(select(MergerAnalysis.class_id, MergerAnalysis.first_language))
    }
    db.add_all(MergerAnalysis(**asdict(group)) for group in wanted - known)
    return _next_due(db)


def _is_stale(analysis: MergerAnalysis, recorded: int) -> bool:
    if analysis.checked_at is None or analysis.made_at is None:
        return True
    return (
        analysis.space != stored_features.phone_space().version
        or not analysis.traces <= recorded <= _RECOMPUTE_AT_GROWTH * analysis.traces
        or (
            recorded > 0
            and analysis.made_at < now() - _RECOMPUTE_AFTER * (1 if recorded > analysis.traces else 7)
        )
    )


def _analyse(jobs: JobQueue, learners: Sequence[Sequence[stored_features.AttemptFeatures]]) -> dict[str, Any]:
    """Fit the extended phone set to each learner's attempts, and return the analysis row's column values."""
    found = jobs.run(
        EngineJobs.find_mergers, [{each.attempt_id: each.features for each in own} for own in learners]
    )
    return {
        "space": stored_features.phone_space().version,
        "speakers": len(learners),
        "phone_set": found.phone_set,
        "sounds": [
            {"sound": asdict(sound), "examples": examples[:MAX_CLIPS]}
            for sound, examples in found.sounds[:_MAX_SOUNDS]
        ],
    }
