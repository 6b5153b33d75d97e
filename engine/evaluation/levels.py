"""Agreement of a speaker's level with the experts' mean rating, and its error of measurement."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from engine.evaluation.figures import Column, Figure, bootstrap_figure, correlation, mean
from engine.evaluation.probes import Observation, ProbeContext, overall_score
from engine.levels import change_margin, level_of

_SENTENCES = 10


def _root_mean_square(values: Column) -> float:
    return float(np.sqrt(np.mean(values**2)))


def _slope(scores: Column, ratings: Column) -> float:
    return correlation(scores, ratings) * float(ratings.std() / scores.std()) if np.ptp(scores) else np.nan


def _intercept(scores: Column, ratings: Column) -> float:
    return mean(ratings) - _slope(scores, ratings) * mean(scores)


class LevelProbe:
    """A probe that gathers each speaker's scores from the text alone. `figures` then reports by speaker."""

    def __init__(self) -> None:
        self._readings: dict[str, list[tuple[int, float]]] = defaultdict(list)

    def __call__(self, context: ProbeContext) -> Iterator[Observation]:
        row = context.row
        score = overall_score(context.assess_text(row.text))
        self.add(str(row.fields.get("speaker", row.id)), score, row.fields["scores"]["total"])
        return iter(())

    def add(self, speaker: str, score: int, rating: float) -> None:
        self._readings[speaker].append((score, rating))

    def figures(self, data: str) -> Iterator[Figure]:
        """Figures for the speakers with twenty readings. The halves are their odd and their even ones.

        A corpus may order a speaker's sentences by length, and a retake repeats the same sentences.
        """
        full = {name: each for name, each in self._readings.items() if len(each) >= 2 * _SENTENCES}
        if not full:
            return
        speakers = list(full)
        experts = [np.mean([rating for _, rating in each]) for each in full.values()]
        scores = np.array([[score for score, _ in each[: 2 * _SENTENCES]] for each in full.values()])
        first, second = scores[:, ::2].tolist(), scores[:, 1::2].tolist()
        levels, others = (np.array([level_of(each) for each in half]) for half in (first, second))
        means = np.mean(first, axis=1)
        changes = np.mean(second, axis=1) - means
        is_real = np.abs(changes) > [change_margin(*halves) for halves in zip(first, second, strict=True)]

        for name, values in (("level", levels), ("mean score", means)):
            measure = f"Correlation with the experts' mean: {name} from ten sentences"
            yield bootstrap_figure(measure, data, correlation, speakers, values, experts)
        for measure, cases in (
            ("Two halves agree within one level", np.abs(levels - others) <= 1),
            ("Two halves are called a real change", is_real),
        ):
            yield bootstrap_figure(measure, data, mean, speakers, cases, unit="percent")
        measure = "Standard error of the mean score of ten sentences"
        yield bootstrap_figure(
            measure, data, _root_mean_square, speakers, changes / np.sqrt(2), unit="points"
        )
        for name, statistic in (("slope", _slope), ("intercept", _intercept)):
            measure = f"Line from a mean score to the experts' mean: {name}"
            yield bootstrap_figure(measure, data, statistic, speakers, scores.mean(axis=1), experts)
