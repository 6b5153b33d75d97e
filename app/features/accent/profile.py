"""A learner's accent profile. It is derived from attempts and never affects a score."""

from collections.abc import Sequence
from dataclasses import dataclass

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from app.core.database import lock_for_writing
from app.core.settings import Settings
from app.features.accent import confusions, groups, school_models, stored_features, training
from app.features.accent.examples import MAX_CLIPS, SoundClip, playable_attempts
from app.features.consent import service as consent
from app.features.progress import patterns
from app.jobs.job_queue import JobQueue
from app.models.accent import AccentPreference
from app.models.accounts import User
from app.models.attempts import Attempt, PatternTally
from app.models.visibility import visible_to
from engine.api.accent import AccentPrediction, MergedSound, SpeakerFeatures
from engine.result import Pattern, Phone

_POOLED_SECONDS = 90
_NEWEST_ATTEMPTS = 200
_MAX_HABITS = 5
_LANGUAGE = "en"
_MIN_PEERS = 3
"""Privacy threshold: a smaller group's mergers would reveal an individual classmate's errors."""


@dataclass(frozen=True)
class IllustratedPattern:
    """One of a learner's pooled patterns, with words of their own that show it."""

    pattern: Pattern
    clips: Sequence[SoundClip]


@dataclass(frozen=True)
class LearnerAccentProfile:
    """A learner's patterns in English, and their predicted accent.

    `accents` are the classifier's labels, empty without a model. `guess` is None if the learner hides it.
    `shared` holds further mergers of learners with the same first language, stated or predicted.
    """

    learner: User
    choice: AccentPreference
    keeps_audio: bool
    accents: Sequence[str]
    guess: AccentPrediction | None
    habits: Sequence[IllustratedPattern]
    shared: Sequence[MergedSound]


def build_profile(db: Session, settings: Settings, learner: User, *, viewer: User) -> LearnerAccentProfile:
    choice, model = _choice(db, learner), school_models.active_model(db, settings)
    newest = confusions.newest_attempts(_NEWEST_ATTEMPTS, Attempt.learner_id == learner.id)
    guess = None
    if model and not choice.hides_guess:
        stored = stored_features.latest_by_learner(
            db, stored_features.usable_for_accent(Attempt.id.in_(newest)), seconds=_POOLED_SECONDS
        )
        own = [each.features for each in stored.get(learner.id, ())]
        guess = model.predict(SpeakerFeatures(own)) if own else AccentPrediction(None, {}, "little_speech")
    habits = _habits(db, learner, viewer)
    shared = _peer_mergers(db, learner.first_language or (guess.accent if guess else None), habits)
    accents = model.accents if model else ()
    return LearnerAccentProfile(
        learner, choice, consent.keeps_audio(db, learner), accents, guess, habits, shared
    )


def hide_guess(db: Session, learner: User, *, hidden: bool) -> None:
    _stored_choice(db, learner).hides_guess = hidden


def allow_training(db: Session, jobs: JobQueue, learner: User, *, allowed: bool) -> None:
    """Set the training opt-in. Opting out retrains every model that used the learner's speech."""
    _stored_choice(db, learner).may_train = allowed
    if not allowed:
        training.forget_learners(db, jobs, [learner.id])


def _choice(db: Session, learner: User) -> AccentPreference:
    stored = db.get(AccentPreference, learner.id)
    return stored or AccentPreference(learner_id=learner.id, hides_guess=False, may_train=False)


def _stored_choice(db: Session, learner: User) -> AccentPreference:
    lock_for_writing(db)
    db.add(choice := _choice(db, learner))
    return choice


def _habits(db: Session, learner: User, viewer: User) -> list[IllustratedPattern]:
    recent = patterns.recent_attempts(learner, _LANGUAGE).where(visible_to(viewer))
    found = patterns.of_attempts(db, recent, _LANGUAGE)[:_MAX_HABITS]
    tries = db.execute(
        select(PatternTally.phone, PatternTally.heard_ipa, func.max(Attempt.id))
        .join(Attempt)
        .where(Attempt.id.in_(recent), Attempt.has_audio, PatternTally.heard_ipa.is_not(None))
        .group_by(PatternTally.phone, PatternTally.heard_ipa, Attempt.text)
        .order_by(func.max(Attempt.id).desc())
    ).all()
    ids = {
        pattern: [row[2] for row in tries if (row[0], row[1]) == (pattern.phone, pattern.heard_ipa)][
            :MAX_CLIPS
        ]
        for pattern in found
    }
    heard = playable_attempts(db, viewer, {attempt_id for own in ids.values() for attempt_id in own})
    habits = []
    for pattern, own in ids.items():
        phones = (each for attempt_id in own if attempt_id in heard for each in heard[attempt_id].phones())
        clips = dict.fromkeys(clip for phone, clip in phones if _shows(phone, pattern))
        habits.append(IllustratedPattern(pattern, list(clips)[:MAX_CLIPS]))
    return habits


def _shows(phone: Phone, pattern: Pattern) -> bool:
    if phone.leaning:
        return (phone.phone, phone.leaning.heard_ipa) == (pattern.phone, pattern.heard_ipa)
    return phone.heard is not None and (phone.phone, phone.heard) == (pattern.phone, pattern.heard)


def _peer_mergers(
    db: Session, language: str | None, habits: Sequence[IllustratedPattern]
) -> list[MergedSound]:
    analysis = groups.find_analysis(db, groups.LearnerGroup(None, language)) if language else None
    sounds = (MergedSound(**each["sound"]) for each in (analysis.sounds if analysis else ()))
    own = {(habit.pattern.phone, habit.pattern.heard) for habit in habits}
    others = [each for each in sounds if each.speakers >= _MIN_PEERS and (each.phone, each.heard) not in own]
    return others[: _MAX_HABITS - len(habits)]
