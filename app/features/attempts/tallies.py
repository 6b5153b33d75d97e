"""Denormalised word and phone counts of each attempt, for aggregation in SQL."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from sqlalchemy import delete, insert
from sqlalchemy.orm import Session

from app.models.attempts import Attempt, PhoneTally, SubstitutionTally, WordTally
from engine import Assessment
from engine.result import GOOD_FROM, Verdict

_TABLES = (WordTally, PhoneTally, SubstitutionTally)
_Rows = list[dict[str, Any]]


def add(db: Session, attempt: Attempt, result: Assessment, verdicts: Sequence[Verdict] = ()) -> None:
    """Tally the machine's result, with a teacher's `verdicts` if it was reviewed."""
    teachers: Sequence[Verdict | None] = [None] * len(result.words)
    if len(verdicts) == len(result.words):
        teachers = verdicts
    words = [
        {
            "position": position,
            "word": word.text.casefold(),
            "start": word.start,
            "end": word.end,
            "score": word.score,
            "machine_verdict": word.verdict,
            "teacher_verdict": verdict,
        }
        for position, (word, verdict) in enumerate(zip(result.words, teachers, strict=True))
    ]
    sounds, mix_ups = _phone_rows(result, teachers) if attempt.prompt.is_english else ([], [])
    # Plain rows, as there are dozens for each attempt and objects would cost more than all its other storing.
    for table, rows in zip(_TABLES, (words, sounds, mix_ups), strict=True):
        if rows:
            db.connection().execute(insert(table), [{"attempt_id": attempt.id, **row} for row in rows])


def rewrite(db: Session, attempt: Attempt, result: Assessment, verdicts: Sequence[Verdict]) -> None:
    for table in _TABLES:
        db.execute(delete(table).where(table.attempt_id == attempt.id))
    add(db, attempt, result, verdicts)


def _phone_rows(result: Assessment, teachers: Sequence[Verdict | None]) -> tuple[_Rows, _Rows]:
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
    return (
        [
            {"phone": phone, "times_said": times, "times_missed": missed[phone]}
            for phone, times in said.items()
        ],
        [{"phone": phone, "heard": heard, "times": times} for (phone, heard), times in mixed.items()],
    )
