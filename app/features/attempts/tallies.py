"""Denormalised word, phone and pattern counts of each attempt, for aggregation in SQL."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from sqlalchemy import delete, insert
from sqlalchemy.orm import Session

from app.features.attempts.results import cleared
from app.models.attempts import Attempt, PatternTally, PhoneTally, SubstitutionTally, WordTally
from engine import Assessment
from engine.api.languages import checked_language
from engine.api.patterns import tally
from engine.result import GOOD_FROM, Verdict

_TABLES = (WordTally, PhoneTally, SubstitutionTally, PatternTally)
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
        if result.reading is None or position <= result.reading.last_word
    ]
    sounds, mix_ups = _phone_rows(result, teachers) if attempt.prompt.is_english else ([], [])
    patterns = _pattern_rows(result, attempt.language, teachers)
    # Plain rows, as there are dozens for each attempt and objects would cost more than all its other storing.
    for table, rows in zip(_TABLES, (words, sounds, mix_ups, patterns), strict=True):
        if rows:
            db.connection().execute(insert(table), [{"attempt_id": attempt.id, **row} for row in rows])


def rewrite(db: Session, attempt: Attempt, result: Assessment, verdicts: Sequence[Verdict]) -> None:
    for table in _TABLES:
        db.execute(delete(table).where(table.attempt_id == attempt.id))
    add(db, attempt, result, verdicts)


def _pattern_rows(result: Assessment, tag: str, teachers: Sequence[Verdict | None]) -> _Rows:
    language = checked_language(tag)
    words = [
        cleared(word) if verdict == "good" else word
        for word, verdict in zip(result.words, teachers, strict=True)
        # Without the phone scorer's evidence, a word's sounds were not checked.
        if language and word.evidence.phones is not None and "omitted" not in (word.verdict, verdict)
    ]
    return [
        {"place": place, "language": language, "phone": each.phone, "position": each.position}
        | {"heard": each.heard, "heard_ipa": each.heard_ipa, "times": each.count, "strength": each.strength}
        for place, each in enumerate(tally(words))
    ]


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
