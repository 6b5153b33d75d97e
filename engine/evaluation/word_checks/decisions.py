"""Binary decisions of a word check, and their balanced error."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from engine.arrays import Flags
from engine.evaluation.figures import Column, Figure, bootstrap_figure
from engine.scoring.exemplars import WordExemplar


def balanced_error(words: Column, truths: Column, answers: Column) -> float:
    """The balanced error rate of each word, averaged over the words that have both classes."""
    cells, size = 2 * words + truths, 2 * (int(words.max()) + 1)
    counts, errors = np.bincount(cells, minlength=size), np.bincount(cells, answers != truths, size)
    has_both = counts.reshape(-1, 2).all(axis=1).repeat(2)
    return float((errors[has_both] / counts[has_both]).mean()) if has_both.any() else np.nan


@dataclass
class BinaryDecisions:
    """Parallel lists with one entry per decision. `words` holds the index of the word under test."""

    speakers: list[str] = field(default_factory=list)
    words: list[int] = field(default_factory=list)
    truths: list[bool] = field(default_factory=list)
    answers: list[bool] = field(default_factory=list)

    def add(self, word: int, exemplars: Sequence[WordExemplar], truths: ArrayLike, answers: Flags) -> None:
        self.speakers += [exemplar.speaker for exemplar in exemplars]
        self.words += [word] * len(exemplars)
        self.truths += np.broadcast_to(truths, len(exemplars)).tolist()
        self.answers += answers.tolist()

    def error(self, name: str, data: str) -> Figure:
        return bootstrap_figure(
            name, data, balanced_error, self.speakers, self.words, self.truths, self.answers, unit="percent"
        )

    def accuracy(self, name: str, data: str) -> Figure:
        def accuracy(*columns: Column) -> float:
            return 1 - balanced_error(*columns)

        return bootstrap_figure(
            name, data, accuracy, self.speakers, self.words, self.truths, self.answers, unit="percent"
        )

    def gain_over(self, other: "BinaryDecisions", name: str, data: str) -> Figure:
        """The gain in balanced accuracy over `other` on the same cases, in percentage points."""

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
