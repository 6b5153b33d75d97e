"""Phone confusion matrix over the recent attempts of a learner or a group."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

from sqlalchemy import ColumnElement, Select, func, select
from sqlalchemy.orm import Session

from app.models.attempts import Attempt, PhoneTally, SubstitutionTally
from engine.api.text import VOWELS

_MAX_AXIS_PHONES = 12


@dataclass(frozen=True)
class ConfusionMatrix:
    """Phone confusion counts.

    `times` is keyed by (expected, heard), where heard is "" for a deletion. `said` counts each phone's
    tokens.
    """

    times: Counter[tuple[str, str]]
    said: Mapping[str, int]

    def percent(self, phone: str, heard: str) -> float:
        return 100 * self.times[phone, heard] / self.said[phone]

    @property
    def rows(self) -> list[str]:
        """Expected phones of the most frequent confusions, consonants first."""
        return self._side(0, self.times)

    @property
    def columns(self) -> list[str]:
        """Phones most often heard in place of `rows`."""
        rows = self.rows
        return self._side(1, Counter({pair: times for pair, times in self.times.items() if pair[0] in rows}))

    @staticmethod
    def _side(side: int, times: Counter[tuple[str, str]]) -> list[str]:
        commonest = list(dict.fromkeys(pair[side] for pair, _ in times.most_common()))[:_MAX_AXIS_PHONES]
        return sorted(commonest, key=lambda phone: (not phone, phone in VOWELS))


def newest_attempts(most: int, *which: ColumnElement[bool]) -> Select[int]:
    return select(Attempt.id).where(*which).order_by(Attempt.id.desc()).limit(most).correlate(None)


def confusion_matrix(db: Session, attempt_ids: Select[int]) -> ConfusionMatrix:
    """Sum the stored confusion counts of the given attempts."""
    mixed = db.execute(
        select(SubstitutionTally.phone, SubstitutionTally.heard, func.sum(SubstitutionTally.times))
        .where(SubstitutionTally.attempt_id.in_(attempt_ids))
        .group_by(SubstitutionTally.phone, SubstitutionTally.heard)
        .order_by(SubstitutionTally.phone, SubstitutionTally.heard)
    ).all()
    totals = db.execute(
        select(PhoneTally.phone, func.sum(PhoneTally.times_said))
        .where(PhoneTally.attempt_id.in_(attempt_ids))
        .group_by(PhoneTally.phone)
    )
    said = dict(totals.all())
    return ConfusionMatrix(
        Counter({(phone, heard): times for phone, heard, times in mixed if phone in said}), said
    )
