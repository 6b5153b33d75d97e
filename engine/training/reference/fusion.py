"""Fits the linear fusion of the scorers, by non-negative least squares.

The first scorer that is present is the primary one. The others are weighted by what they add to it.
"""

from collections.abc import Sequence

import numpy as np
from scipy.optimize import nnls

from engine.arrays import Floats
from engine.scoring.dtw.scorer import DtwScorer
from engine.scoring.fusion.utterance import sentence_features
from engine.scoring.fusion.weights import SCORERS, FusionWeights
from engine.training.reference.examples import DtwExample
from engine.training.reference.out_of_fold import LabelledScores, OutOfFoldScores

_MIN_CASES = 20
_MIN_PRIMARY_SLOPE = 0.5
"""A floor on the slope of the labels on the primary score, by which the other weights are divided."""


def initial_fusion(sentence_weights: Floats) -> FusionWeights:
    """A fusion in which the primary scorer alone scores words and syllables, and DTW alone the sentence."""
    empty = LabelledScores(np.zeros((0, len(SCORERS)), np.float32), np.zeros(0, np.float32))
    table = fit_weight_table(empty, empty)
    return FusionWeights(
        table,
        table,
        sentence_weights,
        np.tile(np.array([0, 1, 0], np.float32), (sentence_weights.shape[-1], 1)),
    )


def fit_fusion(
    with_phones: Sequence[OutOfFoldScores],
    without_phones: Sequence[OutOfFoldScores],
    sentence_weights: Floats,
) -> FusionWeights:
    """Fit all fusion weights on out-of-fold scores, collected with and without the phone scorer."""
    scores, labels = (
        np.array([each.sentence_scores for each in with_phones]),
        np.array([each.sentence_labels for each in with_phones]),
    )
    return FusionWeights(
        words=fit_weight_table(
            *(_concatenate([each.words for each in results]) for results in (with_phones, without_phones))
        ),
        syllables=fit_weight_table(
            *(_concatenate([each.syllables for each in results]) for results in (with_phones, without_phones))
        ),
        readings=sentence_weights,
        joint=np.array(
            [residual_weights(scores[:, :, kind], labels[:, kind]) for kind in range(labels.shape[1])]
        ),
    )


def fit_weight_table(with_phones: LabelledScores, without_phones: LabelledScores) -> Floats:
    """(2 ** scorers, scorers + 1) weights and a bias, with a row for each bit mask of present scorers."""
    table = np.zeros((1 << len(SCORERS), len(SCORERS) + 1), np.float32)
    for pattern in range(1, len(table)):
        present = [scorer for scorer in range(len(SCORERS)) if pattern >> scorer & 1]
        labelled = with_phones if 0 in present else without_phones
        table[pattern, [*present, -1]] = residual_weights(labelled.scores[:, present], labelled.labels)
    return table


def residual_weights(scores: Floats, labels: Floats) -> Floats:
    """A weight for each column of (cases, scorers) `scores`, and a bias.

    The other columns and the labels are regressed on the first column, and the weights are fitted on the
    residuals. The fused score therefore keeps the first column's mean and scale.
    """
    known = np.isfinite(scores).all(axis=1) & np.isfinite(labels)
    weights: Floats = np.eye(scores.shape[1] + 1, dtype=np.float32)[0]
    if known.sum() < _MIN_CASES or scores.shape[1] == 1:
        return weights
    primary = np.column_stack([scores[known, 0], np.ones(known.sum())])
    rest = np.column_stack([scores[known, 1:], labels[known]])
    regression = np.linalg.lstsq(primary, rest)[0]
    residuals = rest - primary @ regression
    gains = nnls(residuals[:, :-1], residuals[:, -1])[0] / max(regression[0, -1], _MIN_PRIMARY_SLOPE)
    weights[1:-1] = gains
    weights[[0, -1]] -= regression[:, :-1] @ gains
    return weights


def fit_sentence_weights(examples: Sequence[DtwExample], fold_scorers: Sequence[DtwScorer]) -> Floats:
    """The weights of the DTW scorer's sentence scores, fitted on out-of-fold word scores.

    There is one table for human or Piper references, and one for eSpeak NG's.
    """
    tables = []
    for is_espeak in (False, True):
        chosen = [
            example for example in examples if example.is_espeak == is_espeak and not example.attempt.spliced
        ]
        features = np.array(
            [_features(example, fold_scorers[example.attempt.utterance.fold]) for example in chosen]
        )
        labels = np.array([example.attempt.sentence_labels() for example in chosen])
        # The constant alone may be negative.
        signed = np.column_stack([features, -features[:, -1]])
        weights = np.column_stack([nnls(signed, column)[0] for column in labels.T])
        tables.append(np.vstack([weights[:-2], weights[-2] - weights[-1]]))
    return np.array(tables, np.float32)


def _features(example: DtwExample, dtw_scorer: DtwScorer) -> Floats:
    scores = np.interp(dtw_scorer.words.log_odds(example.words), *dtw_scorer.scales[int(example.is_espeak)])
    return sentence_features(scores.astype(np.float32), example.delivery)


def _concatenate(parts: Sequence[LabelledScores]) -> LabelledScores:
    return LabelledScores(
        np.concatenate([part.scores for part in parts]), np.concatenate([part.labels for part in parts])
    )
