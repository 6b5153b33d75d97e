"""Patterns of a learner or a group: the stored tallies of their attempts, summed in SQL and pooled."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any

from sqlalchemy import Select, func, select
from sqlalchemy.orm import Session

from app.models.accounts import User
from app.models.attempts import Attempt, PatternTally
from engine.api.languages import checked_language
from engine.api.patterns import Tally, pooled_patterns
from engine.result import Pattern, Verdict

_RECENT_ATTEMPTS = 100
"""A window short enough that a corrected phone drops off the list."""
_GOOD_BELOW_MEAN_STRENGTH = 1.0
"""About one clear mistake in five tokens, and three times the natives' mean."""
_WRONG_FROM_SHARE = 0.5


@dataclass(frozen=True)
class SoundStanding:
    """How one phone or tone has gone lately. `strength` is the sum over its tokens."""

    times_said: int
    strength: float
    pattern: Pattern | None

    @property
    def verdict(self) -> Verdict | None:
        """None where there are mistakes, but too few to call them a pattern."""
        if self.pattern:
            return "wrong" if self.pattern.count >= _WRONG_FROM_SHARE * self.pattern.of else "fair"
        return "good" if self.strength < _GOOD_BELOW_MEAN_STRENGTH * self.times_said else None


def recent_attempts(learner: User, language: str | None = None) -> Select[int]:
    """The ids of a learner's latest attempts in a language, by default the one that they are learning."""
    query = select(Attempt.id).where(
        Attempt.learner_id == learner.id, Attempt.is_in(language or learner.learning_language)
    )
    return query.where(~Attempt.is_held).order_by(Attempt.id.desc()).limit(_RECENT_ATTEMPTS).correlate(None)


def of_learner(db: Session, learner: User, language: str | None = None) -> list[Pattern]:
    """A learner's recent patterns, the surest first. `language` defaults to the one they are learning."""
    language = language or learner.learning_language
    return of_attempts(db, recent_attempts(learner, language), language)


def of_attempts(db: Session, attempt_ids: Select[int], language: str) -> list[Pattern]:
    """The patterns in those of the attempts that are in `language`, the surest first."""
    return by_language(db, attempt_ids).get(checked_language(language) or "", [])


def by_language(db: Session, attempt_ids: Select[int]) -> dict[str, list[Pattern]]:
    """The patterns in any attempts, such as a class's, for each language that they have tallies in."""
    return {language: pooled_patterns(rows) for language, rows in _summed(db, attempt_ids).items()}


def by_learner(db: Session, attempt_ids: Select[int]) -> dict[tuple[int, str], list[Pattern]]:
    """Each learner's own patterns among the attempts, by (learner id, language), in one query."""
    tallies = defaultdict(list)
    query = _sums(attempt_ids).add_columns(Attempt.learner_id).join(Attempt).group_by(Attempt.learner_id)
    for language, *sums, learner_id in db.execute(query):
        tallies[learner_id, language].append(_tally(*sums))
    return {key: pooled_patterns(rows) for key, rows in tallies.items()}


def standings(db: Session, learner: User, language: str) -> dict[str, SoundStanding]:
    """Each sound that the learner has said lately. Those with a pattern come first, the surest first."""
    rows = _summed(db, recent_attempts(learner, language)).get(checked_language(language) or "", [])
    patterns = {pattern.phone: pattern for pattern in pooled_patterns(rows)}
    by_phone: dict[str, list[Tally]] = {phone: [] for phone in patterns}
    for row in rows:
        by_phone.setdefault(row.phone, []).append(row)
    return {
        phone: SoundStanding(
            sum(row.count for row in own), sum(row.strength for row in own), patterns.get(phone)
        )
        for phone, own in by_phone.items()
    }


def _summed(db: Session, attempt_ids: Select[int]) -> dict[str, list[Tally]]:
    tallies = defaultdict(list)
    for language, *sums in db.execute(_sums(attempt_ids)):
        tallies[language].append(_tally(*sums))
    return tallies


def _sums(attempt_ids: Select[int]) -> Select[*tuple[Any, ...]]:
    row = PatternTally
    keys = (row.language, row.phone, row.position, row.heard, row.heard_ipa)
    query = select(*keys, func.sum(row.times), func.sum(row.strength)).where(row.attempt_id.in_(attempt_ids))
    return query.group_by(*keys).order_by(*keys)


def _tally(*sums: Any) -> Tally:
    phone, position, heard, ipa, count, strength = sums
    return Tally(phone=phone, position=position, heard=heard, heard_ipa=ipa, count=count, strength=strength)
