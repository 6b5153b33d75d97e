"""A check's yes-or-no decisions, and how often they were right."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from engine.arrays import Flags
from engine.evaluation.figures import Column, Figure, bootstrap_figure
from engine.scoring.exemplars import WordExemplar


def balanced_error(words: Column, truths: Column, answers: Column) -> float:
    """The mean over words of the mean of the two classes' error rates."""
    cells, size = 2 * words + truths, 2 * (int(words.max()) + 1)
    counts, errors = np.bincount(cells, minlength=size), np.bincount(cells, answers != truths, size)
    whole = counts.reshape(-1, 2).all(axis=1).repeat(2)
    return float((errors[whole] / counts[whole]).mean()) if whole.any() else np.nan


@dataclass
class BinaryDecisions:
    """One entry in each list for each decision. `words` number what was asked about."""

    speakers: list[str] = field(default_factory=list)
    words: list[int] = field(default_factory=list)
    truths: list[bool] = field(default_factory=list)
    answers: list[bool] = field(default_factory=list)

    def add(self, word: int, sayings: Sequence[WordExemplar], truths: ArrayLike, answers: Flags) -> None:
        self.speakers += [saying.speaker for saying in sayings]
        self.words += [word] * len(sayings)
        self.truths += np.broadcast_to(truths, len(sayings)).tolist()
        self.answers += answers.tolist()

    def error(self, name: str, data: str) -> Figure:
        return bootstrap_figure(
            name, data, balanced_error, self.speakers, self.words, self.truths, self.answers, unit="percent"
        )

    def rate(self, name: str, data: str) -> Figure:
        def rate(*columns: Column) -> float:
            return 1 - balanced_error(*columns)

        return bootstrap_figure(
            name, data, rate, self.speakers, self.words, self.truths, self.answers, unit="percent"
        )

    def gain_over(self, other: "BinaryDecisions", name: str, data: str) -> Figure:
        """In percentage points. `other` decided the same cases."""

        def gain(words: Column, truths: Column, own: Column, others: Column) -> float:
            return 100 * (balanced_error(words, truths, others) - balanced_error(words, truths, own))

        return bootstrap_figure(
            name,
            data,
            gain,
            self.speakers,
            self.words,
            self.truths,
            self.answers,
            other.answers,
            unit="points",
        )
