"""Word clips from stored recordings that illustrate a phone."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.models.accounts import User
from app.models.attempts import Attempt, StoredAssessment
from app.models.visibility import visible_to
from engine import Assessment, Phone

MAX_CLIPS = 3


@dataclass(frozen=True)
class SoundClip:
    """One word of a stored attempt, with its start and end in seconds."""

    attempt_id: int
    speaker: str
    word: str
    start: float
    end: float


@dataclass(frozen=True)
class AudibleAttempt:
    """An attempt whose audio the viewer may play."""

    attempt_id: int
    speaker: str
    result: Assessment

    def phones(self) -> Iterator[tuple[Phone, SoundClip]]:
        """Each spoken phone with its word's clip, in the token order of the attempt's accent features."""
        for word in self.result.words:
            if word.verdict != "omitted":
                clip = SoundClip(self.attempt_id, self.speaker, word.text, word.start, word.end)
                yield from ((phone, clip) for syllable in word.syllables for phone in syllable.phones)


def playable_attempts(db: Session, viewer: User, attempt_ids: Collection[int]) -> dict[int, AudibleAttempt]:
    """Those of the attempts that have audio and that the viewer may see, by id, with their latest results."""
    rows = db.execute(
        select(Attempt.id, User.name, StoredAssessment.assessment)
        .join(Attempt.learner)
        .join(Attempt.results)
        .where(Attempt.id.in_(attempt_ids), Attempt.has_audio, visible_to(viewer))
        .order_by(StoredAssessment.id)
    )
    newest = {attempt_id: (name, stored) for attempt_id, name, stored in rows}
    return {
        key: AudibleAttempt(key, name, Assessment.from_dict(stored)) for key, (name, stored) in newest.items()
    }
