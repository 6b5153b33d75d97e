"""A learner's accent profile. It is derived from attempts and never affects a score."""

from collections.abc import Sequence
from dataclasses import dataclass

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from app.core.database import lock_for_writing
from app.core.settings import Settings
from app.features.accent import confusions, groups, school_models, stored_features, training
from app.features.accent.examples import MOST_CLIPS, SoundClip, audible
from app.features.consent import service as consent
from app.jobs.context import AppContext
from app.jobs.task_queue import TaskQueue
from app.models.accent import AccentChoice
from app.models.accounts import User
from app.models.attempts import Attempt, SubstitutionTally
from app.models.visibility import visible_to
from engine.accent.model import AccentPrediction
from engine.accent.phone_set_extension import MergedSound
from engine.accent.speaker_features import SpeakerFeatures

_POOLED_SECONDS = 90
_NEWEST_ATTEMPTS = 200
_MOST_HABITS = 5
_FEWEST_TIMES = 2
_FEWEST_PEERS = 3
"""Privacy threshold: a smaller group's mergers would reveal an individual classmate's errors."""


@dataclass(frozen=True)
class Habit:
    """A recurring error: `heard` replaced `phone` in `times` of `said` tokens. "" is a deletion."""

    phone: str
    heard: str
    times: int
    said: int
    clips: Sequence[SoundClip]


@dataclass(frozen=True)
class LearnerAccentProfile:
    """A learner's predicted accent and habitual substitutions.

    `accents` are the classifier's labels, empty without a model. `guess` is None if the learner hides it.
    `shared` holds further mergers of learners with the same first language, stated or predicted.
    """

    learner: User
    choice: AccentChoice
    keeps_audio: bool
    accents: Sequence[str]
    guess: AccentPrediction | None
    habits: Sequence[Habit]
    shared: Sequence[MergedSound]


def of(db: Session, settings: Settings, learner: User, *, viewer: User) -> LearnerAccentProfile:
    choice, model = _choice(db, learner), school_models.in_use(db, settings)
    newest = confusions.newest_attempts(_NEWEST_ATTEMPTS, Attempt.learner_id == learner.id)
    guess = None
    if model and not choice.hides_guess:
        stored = stored_features.newest(
            db, stored_features.tells_accent(Attempt.id.in_(newest)), seconds=_POOLED_SECONDS
        )
        own = [each.trace for each in stored.get(learner.id, ())]
        guess = model.predict(SpeakerFeatures(own)) if own else AccentPrediction(None, {}, "little_speech")
    habits = _habits(db, learner, viewer)
    shared = _shared(db, learner.first_language or (guess.accent if guess else None), habits)
    accents = model.accents if model else ()
    return LearnerAccentProfile(
        learner, choice, consent.keeps_audio(db, learner), accents, guess, habits, shared
    )


def hide_guess(db: Session, learner: User, *, hidden: bool) -> None:
    _stored_choice(db, learner).hides_guess = hidden


def allow_training(db: Session, tasks: TaskQueue[AppContext], learner: User, *, allowed: bool) -> None:
    """Set the training opt-in. Opting out retrains every model that used the learner's speech."""
    _stored_choice(db, learner).may_train = allowed
    if not allowed:
        tasks.enqueue_after_commit(db, training.step)


def _choice(db: Session, learner: User) -> AccentChoice:
    stored = db.get(AccentChoice, learner.id)
    return stored or AccentChoice(learner_id=learner.id, hides_guess=False, may_train=False)


def _stored_choice(db: Session, learner: User) -> AccentChoice:
    lock_for_writing(db)
    db.add(choice := _choice(db, learner))
    return choice


def _habits(db: Session, learner: User, viewer: User) -> list[Habit]:
    newest = confusions.newest_attempts(
        _NEWEST_ATTEMPTS, Attempt.learner_id == learner.id, visible_to(viewer)
    )
    found = confusions.among(db, newest)
    # Rank by count times rate: by count alone the most frequent English phones would lead.
    ranked = sorted(found.times, key=lambda pair: -found.times[pair] * found.percent(*pair))
    pairs = [pair for pair in ranked if found.times[pair] >= _FEWEST_TIMES][:_MOST_HABITS]
    tries = db.execute(
        select(SubstitutionTally.phone, SubstitutionTally.heard, func.max(Attempt.id))
        .join(Attempt)
        .where(Attempt.id.in_(newest), Attempt.has_audio)
        .group_by(SubstitutionTally.phone, SubstitutionTally.heard, Attempt.text)
        .order_by(func.max(Attempt.id).desc())
    ).all()
    ids = {pair: [row[2] for row in tries if (row[0], row[1]) == pair][:MOST_CLIPS] for pair in pairs}
    heard = audible(db, viewer, {attempt_id for own in ids.values() for attempt_id in own})
    habits = []
    for pair in pairs:
        phones = (
            each for attempt_id in ids[pair] if attempt_id in heard for each in heard[attempt_id].phones()
        )
        clips = dict.fromkeys(clip for phone, clip in phones if (phone.phone, phone.heard) == pair)
        habits.append(Habit(*pair, found.times[pair], found.said[pair[0]], list(clips)[:MOST_CLIPS]))
    return habits


def _shared(db: Session, language: str | None, habits: Sequence[Habit]) -> list[MergedSound]:
    analysis = groups.find(db, groups.LearnerGroup(None, language)) if language else None
    sounds = (MergedSound(**each["sound"]) for each in (analysis.sounds if analysis else ()))
    own = {(habit.phone, habit.heard) for habit in habits}
    others = [
        each for each in sounds if each.speakers >= _FEWEST_PEERS and (each.phone, each.heard) not in own
    ]
    return others[: _MOST_HABITS - len(habits)]
