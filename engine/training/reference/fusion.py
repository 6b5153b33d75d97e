"""Fits the weights that join the scorers. No scorer's weight may be negative."""

from collections.abc import Sequence

import numpy as np
from scipy.optimize import nnls

from engine.arrays import Floats
from engine.scoring.dtw.scorer import DtwScorer
from engine.scoring.fusion.utterance import utterance_level_features
from engine.scoring.fusion.weights import SCORERS, FusionWeights
from engine.training.reference.dtw_scorer import fold_of
from engine.training.reference.examples import DtwExample
from engine.training.reference.out_of_fold import LabelledScores, OutOfFoldScores

_MIN_CASES = 20
_MIN_PRIMARY_SLOPE = 0.5
"""The leader's share of a fit is taken to be at least this, as the others' weights are relative to it."""


def initial_fusion(readings: Floats) -> FusionWeights:
    """The leader alone scores words and syllables, and the comparer alone the reading."""
    nothing = LabelledScores(np.zeros((0, len(SCORERS)), np.float32), np.zeros(0, np.float32))
    table = fit_weight_table(nothing, nothing)
    return FusionWeights(
        table, table, readings, np.tile(np.array([0, 1, 0], np.float32), (readings.shape[-1], 1))
    )


def fit_fusion(
    english: Sequence[OutOfFoldScores], anywhere: Sequence[OutOfFoldScores], readings: Floats
) -> FusionWeights:
    """`english` was polled with the phone scorer, and `anywhere` without."""
    scores, marks = (
        np.array([each.readings for each in english]),
        np.array([each.reading_marks for each in english]),
    )
    return FusionWeights(
        words=fit_weight_table(
            *(_concatenate([each.words for each in polls]) for polls in (english, anywhere))
        ),
        syllables=fit_weight_table(
            *(_concatenate([each.syllables for each in polls]) for polls in (english, anywhere))
        ),
        readings=readings,
        joint=np.array(
            [residual_weights(scores[:, :, kind], marks[:, kind]) for kind in range(marks.shape[1])]
        ),
    )


def fit_weight_table(english: LabelledScores, anywhere: LabelledScores) -> Floats:
    """A row for each set of scorers, from the cases that have them all: with the phone scorer, or without."""
    table = np.zeros((1 << len(SCORERS), len(SCORERS) + 1), np.float32)
    for pattern in range(1, len(table)):
        present = [scorer for scorer in range(len(SCORERS)) if pattern >> scorer & 1]
        opinions = english if 0 in present else anywhere
        table[pattern, [*present, -1]] = residual_weights(opinions.scores[:, present], opinions.marks)
    return table


def residual_weights(scores: Floats, marks: Floats) -> Floats:
    """A weight for each column of `scores`, and a constant. The first keeps its mean and its scale."""
    known = np.isfinite(scores).all(axis=1) & np.isfinite(marks)
    weights: Floats = np.eye(scores.shape[1] + 1, dtype=np.float32)[0]
    if known.sum() < _MIN_CASES or scores.shape[1] == 1:
        return weights
    lead = np.column_stack([scores[known, 0], np.ones(known.sum())])
    rest = np.column_stack([scores[known, 1:], marks[known]])
    usual = np.linalg.lstsq(lead, rest)[0]
    surprises = rest - lead @ usual
    earned = nnls(surprises[:, :-1], surprises[:, -1])[0] / max(usual[0, -1], _MIN_PRIMARY_SLOPE)
    weights[1:-1] = earned
    weights[[0, -1]] -= usual[:, :-1] @ earned
    return weights


def fit_sentence_weights(cases: Sequence[DtwExample], apart: Sequence[DtwScorer]) -> Floats:
    """`FusionWeights.readings`, on word scores from comparers that never heard the speaker."""
    tables = []
    for is_mechanical in (False, True):
        chosen = [case for case in cases if case.is_mechanical == is_mechanical and not case.attempt.spliced]
        features = np.array([_features(case, apart[fold_of(case.attempt.take.speaker)]) for case in chosen])
        marks = np.array([case.attempt.reading_marks() for case in chosen])
        # The constant alone may be negative.
        signed = np.column_stack([features, -features[:, -1]])
        weights = np.column_stack([nnls(signed, column)[0] for column in marks.T])
        tables.append(np.vstack([weights[:-2], weights[-2] - weights[-1]]))
    return np.array(tables, np.float32)


def _features(case: DtwExample, comparer: DtwScorer) -> Floats:
    scores = np.interp(comparer.words.odds(case.words), *comparer.scales[int(case.is_mechanical)])
    return utterance_level_features(scores.astype(np.float32), case.manner)


def _concatenate(parts: Sequence[LabelledScores]) -> LabelledScores:
    return LabelledScores(
        np.concatenate([part.scores for part in parts]), np.concatenate([part.marks for part in parts])
    )
