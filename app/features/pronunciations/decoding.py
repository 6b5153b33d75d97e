"""Background phone recognition of the words in good examples, as evidence for variant proposals."""

from contextlib import suppress

from sqlalchemy import Select, delete, func, select
from sqlalchemy.exc import IntegrityError
from sqlalchemy.orm import Session

from app.core.errors import ScoringCrashed
from app.core.prompt import Prompt
from app.features.pronunciations.scope import IS_ENGLISH
from app.jobs.context import AppContext
from app.jobs.engine_jobs import EngineJobs
from app.models.accounts import User
from app.models.lessons import Example, Item, Lesson
from app.models.pronunciations import DecodedExample, StoredWordSegment
from engine.api.variants import WordSegment
from engine.errors import Refusal


def decode_next_example(ctx: AppContext) -> bool:
    """Decode the newest example that this model version has not. A refused one is recorded as empty."""
    with ctx.transactions.begin() as db:
        found = db.execute(
            _undecoded_examples(ctx.model_version).order_by(Example.id.desc()).limit(1)
        ).first()
    if found is None:
        return False
    example_id, upload_key, text, language = found
    segments: dict[int, WordSegment] = {}
    with suppress(Refusal, ScoringCrashed):
        segments = ctx.jobs.run(
            EngineJobs.sayings, ctx.store.get(upload_key) or b"", Prompt(text=text, language=language)
        )
    # The example may have been removed meanwhile, or decoded by another process.
    with suppress(IntegrityError), ctx.transactions.begin() as db:
        db.execute(delete(DecodedExample).where(DecodedExample.example_id == example_id))
        db.add(DecodedExample(example_id=example_id, model_version=ctx.model_version))
        db.flush()
        db.add_all(
            StoredWordSegment(
                example_id=example_id,
                position=position,
                word=segment.word,
                is_unusual=segment.is_unusual,
                saying=segment.to_bytes(),
            )
            for position, segment in segments.items()
        )
    return True


def count_pending(db: Session, ctx: AppContext, teacher: User, item: Item | None = None) -> int:
    """Count a teacher's undecoded examples, and schedule the decoding if there are any."""
    query = _undecoded_examples(ctx.model_version).where(
        Lesson.owner_id == teacher.id, *([Item.id == item.id] if item else [])
    )
    count = db.scalar(select(func.count()).select_from(query.subquery())) or 0
    if count:
        ctx.jobs.enqueue(decode_next_example)
    return count


def _undecoded_examples(model_version: str) -> Select[int, str, str, str]:
    heard = select(DecodedExample).where(
        DecodedExample.example_id == Example.id, DecodedExample.model_version == model_version
    )
    return (
        select(Example.id, Example.upload_key, Item.text, Lesson.language)
        .join_from(Example, Item)
        .join(Lesson)
        .where(Example.is_good, IS_ENGLISH, Lesson.owner_id.is_not(None), ~heard.exists())
    )
