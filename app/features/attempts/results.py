"""An attempt's result as people see it: the engine's, then the strictness, then the teacher's review."""

from dataclasses import replace

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.models.assignments import Assignment, Submission
from app.models.attempts import Attempt
from app.models.strictness import Strictness
from engine import Assessment


def strictness_of(db: Session, attempt_id: int) -> Strictness:
    """The strictness of the assignment that an attempt counts for, or the standard one."""
    query = select(Assignment.strictness).join(Submission).where(Submission.attempt_id == attempt_id)
    return db.scalar(query.order_by(Assignment.due_at, Assignment.id).limit(1)) or Strictness.standard


def assessment_of(attempt: Attempt) -> Assessment:
    """The machine's newest result."""
    return Assessment.from_dict(attempt.results[-1].assessment)


def as_reviewed(attempt: Attempt, shown: Assessment | None = None) -> Assessment:
    """The result with the teacher's score, and with their verdict on each word where they disagree.

    `shown` is the machine's result as it would be shown otherwise, such as at an assignment's strictness.
    """
    shown = shown or assessment_of(attempt)
    if attempt.review is None or attempt.teacher_score is None or shown.scores is None:
        return shown
    words = list(shown.words)
    if len(attempt.review.verdicts) == len(words):
        for place, machines in enumerate(attempt.results[-1].assessment["words"]):
            word, verdict = words[place], attempt.review.verdicts[place]
            if verdict == "good" and machines["verdict"] != "good":
                syllables = tuple(replace(syllable, verdict=verdict) for syllable in word.syllables)
                words[place] = replace(word, verdict=verdict, syllables=syllables)
            elif verdict != machines["verdict"]:
                words[place] = replace(word, verdict=verdict)
    return replace(shown, words=tuple(words), scores=replace(shown.scores, overall=attempt.teacher_score))
