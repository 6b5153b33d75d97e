"""An attempt's words and sounds as rows, for the database to add up."""

from collections import Counter
from collections.abc import Sequence

from sqlalchemy import delete
from sqlalchemy.orm import Session

from app.practice.models import Attempt, MixUp, SoundTally, WordTally
from engine import Assessment
from engine.result import GOOD_FROM, Verdict


def rows(
    attempt_id: int, result: Assessment, verdicts: Sequence[Verdict] = (), *, is_english: bool
) -> list[WordTally | SoundTally | MixUp]:
    """Tally the machine's result, with a teacher's `verdicts` if it was reviewed."""
    teachers: Sequence[Verdict | None] = [None] * len(result.words)
    if len(verdicts) == len(result.words):
        teachers = verdicts
    words = (
        WordTally(
            attempt_id=attempt_id,
            position=position,
            word=word.text.casefold(),
            start=word.start,
            end=word.end,
            score=word.score,
            machine_verdict=word.verdict,
            teacher_verdict=verdict,
        )
        for position, (word, verdict) in enumerate(zip(result.words, teachers, strict=True))
    )
    return [*words, *(_sounds(attempt_id, result, teachers) if is_english else ())]


def rewrite(db: Session, attempt: Attempt, result: Assessment, verdicts: Sequence[Verdict]) -> None:
    for table in (WordTally, SoundTally, MixUp):
        db.execute(delete(table).where(table.attempt_id == attempt.id))
    db.add_all(rows(attempt.id, result, verdicts, is_english=attempt.prompt.is_english))


def _sounds(
    attempt_id: int, result: Assessment, teachers: Sequence[Verdict | None]
) -> list[SoundTally | MixUp]:
    said: Counter[str] = Counter()
    missed: Counter[str] = Counter()
    mixed: Counter[tuple[str, str]] = Counter()
    for word, verdict in zip(result.words, teachers, strict=True):
        if "omitted" in (word.verdict, verdict):  # A skipped word says nothing about its sounds.
            continue
        is_cleared = verdict == "good" and word.verdict != "good"
        for phone in (phone for syllable in word.syllables for phone in syllable.phones):
            said[phone.phone] += 1
            if not is_cleared:
                missed[phone.phone] += phone.score < GOOD_FROM
                if phone.heard is not None:
                    mixed[phone.phone, phone.heard] += 1
    return [
        *(
            SoundTally(attempt_id=attempt_id, phone=phone, times_said=times, times_missed=missed[phone])
            for phone, times in said.items()
        ),
        *(
            MixUp(attempt_id=attempt_id, phone=phone, heard=heard, times=times)
            for (phone, heard), times in mixed.items()
        ),
    ]
