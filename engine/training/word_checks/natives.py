"""Calibration on native speakers alone: the AFCC-HMM's score scale and the likeness scale."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from scipy.special import logit

from engine.arrays import Floats
from engine.scoring.dtw.scorer import DtwScorer, match_all
from engine.scoring.exemplars import WordCheck
from engine.scoring.fusion.likeness import MEASURES, LikenessMeasures
from engine.training.word_checks.items import CalibrationItem

_MEDIAN_SCORE = 90
_FAILING_PERCENT = 5
"""The share of natives' words that AFCC-HMM scores below 50."""


def likeness_measures(
    items: Iterable[CalibrationItem], dtw: DtwScorer, checks: Sequence[WordCheck]
) -> Iterator[LikenessMeasures]:
    """The measures of each attempt, with the checks fitted on its item."""
    for item in items:
        templates = item.prepared.templates
        models = [check.fit(item.prepared.script, item.examples) for check in checks]
        for attempt in item.attempts:
            said = np.isin(np.arange(len(item.prepared.script.words)), [word.index for word in attempt.words])
            if matches := match_all(templates, attempt.features, dtw.space, said):
                evidence = {
                    check.name: check.score(model, attempt.features, attempt.words)
                    for check, model in zip(checks, models, strict=True)
                }
                yield LikenessMeasures.of(attempt.words, dtw.compare(matches, templates), evidence)


def hmm_score_scale(natives: Sequence[LikenessMeasures]) -> Floats:
    """The threshold and the width of the logistic map from a word's HMM departure to its score."""
    departures = np.concatenate([each.departures[:, MEASURES.index("afcc_hmm")] for each in natives])
    median, threshold = np.nanpercentile(departures, [50, 100 - _FAILING_PERCENT])
    return np.array([threshold, (threshold - median) / logit(_MEDIAN_SCORE / 100)], np.float32)
