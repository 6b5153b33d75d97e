"""The separate scores, speed and error counts of submitted attempts."""

from sqlalchemy import exists, select
from sqlalchemy.orm import Session

from app.core.database import lock_for_writing
from app.features.attempts import service as attempts
from app.features.attempts.results import assessment_of, reviewed_assessment
from app.jobs.context import DataContext
from app.models.assignments import ReadingMeasures, Submission
from app.models.attempts import Attempt
from engine.api.reading import ReadingCounts, count_reading

SCORES = ("accuracy", "fluency", "prosody", "completeness")
RATES = ("words_correct_per_minute", "reading_accuracy")
ERRORS = ("mispronunciations", "omissions", "insertions", "repetitions", "self_corrections")
NAMES = (*SCORES, *RATES, *ERRORS)
_BATCH_SIZE = 50


def reading_counts(attempt: Attempt) -> ReadingCounts | None:
    """The counts of a scored attempt, from the teacher's verdicts if it has any. Strictness plays no part."""
    result = reviewed_assessment(attempt)
    return count_reading(result) if result.scores else None


def store(db: Session, attempt: Attempt) -> None:
    """Write an attempt's measures. One that the engine refused has none."""
    scores, counts = assessment_of(attempt).scores, reading_counts(attempt)
    if scores and counts:
        db.merge(
            ReadingMeasures(
                attempt_id=attempt.id,
                words_correct_per_minute=counts.words_correct_per_minute,
                reading_accuracy=counts.accuracy,
                **{name: getattr(scores, name) for name in SCORES},
                **{name: getattr(counts, name) for name in ERRORS},
            )
        )


def fill_missing(ctx: DataContext) -> bool:
    """Background task: measure a batch of the submissions that an earlier release stored."""
    unmeasured = (
        select(Attempt.id)
        .where(Attempt.overall.is_not(None), exists().where(Submission.attempt_id == Attempt.id))
        .where(~exists().where(ReadingMeasures.attempt_id == Attempt.id))
    )
    with ctx.transactions() as db:
        ids = db.scalars(unmeasured.order_by(Attempt.id.desc()).limit(_BATCH_SIZE)).all()
    if not ids:
        return False
    with ctx.transactions.begin() as db:
        lock_for_writing(db)
        for attempt in filter(None, (attempts.find(db, attempt_id) for attempt_id in ids)):
            store(db, attempt)
    return len(ids) == _BATCH_SIZE
