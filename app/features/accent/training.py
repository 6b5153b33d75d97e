"""Training a school's accent classifier on learners who stated a first language and opted in."""

import logging
from collections import Counter
from collections.abc import Collection, Mapping

from sqlalchemy import delete, exists, func, select, update
from sqlalchemy.orm import Session

from app.core.database import lock_for_writing
from app.core.errors import Invalid, Unavailable
from app.features.accent import school_models, stored_features
from app.features.consent import service as consent
from app.jobs.context import AppContext
from app.jobs.engine_jobs import EngineJobs
from app.jobs.job_queue import JobQueue
from app.jobs.job_scope import JobCancelled
from app.models import audit
from app.models.accent import AccentModelDonor, AccentPreference, SchoolAccentModel, StoredAccentFeatures
from app.models.accounts import User
from app.models.attempts import Attempt
from engine.api.accent import LEAST_SECONDS, AccentSpeaker, learnable_accents
from engine.api.accent_kinds import ClassifierKind
from engine.errors import SayableError

_log = logging.getLogger(__name__)
_SECONDS_PER_LEARNER = 60
_RETRAINING_FAILED = (
    "Some speech in this model was deleted or may no longer be used, so it was trained again."
)


def opted_in_learners(db: Session) -> dict[int, str]:
    """First language by learner id, for learners who opted in and whose audio may be kept."""
    agreed = db.scalars(select(User).join(AccentPreference).where(AccentPreference.may_train)).all()
    people = (status.person for status in consent.statuses_of(db, agreed) if status.keeps_audio)
    return {person.id: person.first_language for person in people if person.first_language}


def ready_by_language(db: Session) -> Counter[str]:
    """Number of opted-in learners with enough recorded speech, by first language."""
    languages = opted_in_learners(db)
    enough = db.scalars(
        select(Attempt.learner_id)
        .join(StoredAccentFeatures)
        .where(stored_features.usable_for_accent(Attempt.learner_id.in_(languages)))
        .group_by(Attempt.learner_id)
        .having(func.sum(StoredAccentFeatures.seconds) >= LEAST_SECONDS)
    )
    return Counter(languages[learner_id] for learner_id in enough)


def request_training(db: Session, jobs: JobQueue, kind: ClassifierKind) -> SchoolAccentModel:
    """Queue a model for background training. It is unused until an admin activates it."""
    try:
        learnable_accents(ready_by_language(db))
    except SayableError as error:
        raise Invalid(str(error)) from None
    model = SchoolAccentModel(kind=kind)
    db.add(model)
    db.flush()
    jobs.enqueue_after_commit(db, train_next_model)
    return model


def training_speakers(db: Session) -> dict[int, AccentSpeaker]:
    """The opted-in learners' stored accent features, by learner id."""
    languages = opted_in_learners(db)
    stored = stored_features.latest_by_learner(
        db, stored_features.usable_for_accent(Attempt.learner_id.in_(languages)), seconds=_SECONDS_PER_LEARNER
    )
    return {
        learner_id: AccentSpeaker(languages[learner_id], [(each.text, each.features) for each in own])
        for learner_id, own in sorted(stored.items())
    }


def record_donors(db: Session, model_id: int, donors: Mapping[int, AccentSpeaker]) -> None:
    """Record whose speech is in a model's training set.

    A learner deleted during training is counted but gets no row, which triggers retraining.
    """
    db.execute(update(SchoolAccentModel).where(SchoolAccentModel.id == model_id).values(donors=len(donors)))
    db.execute(delete(AccentModelDonor).where(AccentModelDonor.model_id == model_id))
    remaining = db.scalars(select(User.id).where(User.id.in_(donors))).all()
    db.add_all(AccentModelDonor(model_id=model_id, learner_id=learner_id) for learner_id in remaining)


def donors_to_lose(db: Session) -> list[int]:
    """The learners in any model's training set who may no longer be used, as under a new consent rule."""
    lost = AccentModelDonor.learner_id.not_in(opted_in_learners(db))
    return list(db.scalars(select(AccentModelDonor.learner_id).where(lost).distinct()))


def forget_learners(db: Session, jobs: JobQueue, learner_ids: Collection[int]) -> None:
    """Drop the weights of every model that learned from these learners, and queue its retraining."""
    theirs = select(AccentModelDonor.model_id).where(AccentModelDonor.learner_id.in_(learner_ids))
    db.execute(
        update(SchoolAccentModel)
        .where(SchoolAccentModel.id.in_(theirs))
        .values(weights=None, validation=None)
    )
    jobs.enqueue_after_commit(db, train_next_model)


def train_next_model(ctx: AppContext) -> bool:
    """Background task: train a pending model, or retrain one whose donor withdrew or has no audio left."""
    with ctx.transactions() as db:
        model = _next_due(db)
        if model is None:
            return False
        learner_ids = list(opted_in_learners(db))
        before = _available_speech(db, learner_ids)
        donors, kind = training_speakers(db), ClassifierKind(model.kind)
    try:
        speakers = [(each.accent, list(each.recordings)) for each in donors.values()]
        columns = school_models.columns_of(*ctx.jobs.run(EngineJobs.train_accent_model, speakers, kind))
    except (JobCancelled, Unavailable):  # The model stays due, for the next start or round.
        return False
    except Exception as error:  # Any failure must be shown to the admin and clear the old weights.
        if not isinstance(error, SayableError):
            _log.exception("Accent model %s could not be trained", model.id)
        cause = (
            str(error) if isinstance(error, SayableError) else "Training failed. The server's log says why."
        )
        failure = f"{_RETRAINING_FAILED} {cause}" if model.donors else cause
        columns, donors = {"failure": failure, "weights": None, "validation": None, "is_chosen": False}, {}
    with ctx.transactions.begin() as db:
        lock_for_writing(db)
        if donors and not before <= _available_speech(db, learner_ids):
            return True  # Speech was withdrawn during training, so the model stays due.
        if model.donors and not donors:
            summary = f"Accent model {model.id} is lost, as it could not be trained again."
            audit.record(db, None, audit.Action.deletion, summary)
        if db.scalar(
            update(SchoolAccentModel)
            .where(SchoolAccentModel.id == model.id)
            .values(columns)
            .returning(SchoolAccentModel.id)
        ):
            record_donors(db, model.id, donors)
    return True


def _available_speech(db: Session, learner_ids: Collection[int]) -> set[int]:
    """The ids of these learners' attempts that may be trained on."""
    willing = opted_in_learners(db).keys() & set(learner_ids)
    return set(
        db.scalars(select(Attempt.id).join(StoredAccentFeatures).where(Attempt.learner_id.in_(willing)))
    )


def _next_due(db: Session) -> SchoolAccentModel | None:
    models = school_models.list_all(db)
    if not models:
        return None
    is_recorded = exists().where(
        Attempt.learner_id == AccentModelDonor.learner_id, StoredAccentFeatures.attempt_id == Attempt.id
    )
    still_given = select(AccentModelDonor.model_id).where(
        AccentModelDonor.learner_id.in_(opted_in_learners(db)), is_recorded
    )
    willing = Counter(db.scalars(still_given))
    return next((model for model in models if model.is_waiting or willing[model.id] < model.donors), None)
