"""Fits the DTW scorer's classifiers, and the map from their log-odds to scores."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from engine.arrays import Floats
from engine.result import FAIR_FROM, GOOD_FROM
from engine.scoring.dtw.scorer import DtwScorer
from engine.scoring.dtw.spaces import EncoderSpace
from engine.scoring.dtw.svm import SvmEnsemble
from engine.training.data.utterances import FOLDS
from engine.training.reference.examples import DtwExample
from engine.training.reference.svm import fit_ensemble

MISPRONOUNCED_UP_TO, _RIGHT_FROM = 60, 80
"""Thresholds on labels out of 100. Words between them are left out of training."""
_NATIVE_KNOTS = ((10, 100), (80, 95), (98.5, GOOD_FROM))
"""(percentile of native words' error log-odds, score) points of the score scale."""
_STRICTNESS = {False: 1.4, True: 0.6}
"""Words scored wrong for each that the experts rate wrong, keyed by whether the reference is eSpeak NG's.

Experts overlook many wrong syllables. eSpeak NG is itself wrong at times, and more so outside English.
"""
_WORST_SCORE = 5
_RIGHT_TEXT_MARGIN = 1.5
"""A bias towards acceptance, in log-odds. Refusing a poor attempt is worse than scoring another text."""


def fit_dtw_scorers(examples: Sequence[DtwExample], space: EncoderSpace) -> tuple[DtwScorer, list[DtwScorer]]:
    """The scorer to ship, and for each fold one trained without its speakers.

    All share one score scale, fitted on out-of-fold log-odds.
    """
    folds = [
        [example for example in examples if example.attempt.utterance.fold == fold] for fold in range(FOLDS)
    ]
    fold_scorers = [
        _fit([example for other in folds if other is not own for example in other], space) for own in folds
    ]
    scored = [
        (example, each.words.log_odds(example.words))
        for each, own in zip(fold_scorers, folds, strict=True)
        for example in own
    ]
    scales = np.array(
        [_fit_score_scale([each for each in scored if each[0].is_espeak == kind]) for kind in (False, True)]
    )
    return replace(_fit(examples, space), scales=scales), [
        replace(each, scales=scales) for each in fold_scorers
    ]


def word_ensemble(features: Sequence[Floats], labels: Sequence[Floats]) -> SvmEnsemble:
    """A mispronunciation classifier for words or syllables, fitted on the unambiguous labels."""
    rows, all_labels = np.concatenate(features), np.concatenate(labels)
    unambiguous = (all_labels <= MISPRONOUNCED_UP_TO) | (all_labels >= _RIGHT_FROM)
    return fit_ensemble(rows[unambiguous], all_labels[unambiguous] <= MISPRONOUNCED_UP_TO)


def _fit(examples: Sequence[DtwExample], space: EncoderSpace) -> DtwScorer:
    right, other = (
        [each for example in examples for each in example.right_text],
        [each for example in examples for each in example.wrong_text],
    )
    texts = fit_ensemble(np.array(right + other), np.arange(len(right + other)) >= len(right))
    return DtwScorer(
        space=space,
        words=word_ensemble(
            [example.words for example in examples], [example.word_labels for example in examples]
        ),
        syllables=word_ensemble(
            [example.syllables for example in examples], [example.syllable_labels for example in examples]
        ),
        texts=replace(texts, biases=texts.biases - np.float32(_RIGHT_TEXT_MARGIN)),
        scales=np.zeros(0, np.float32),
    )


def _fit_score_scale(scored: Sequence[tuple[DtwExample, Floats]]) -> Floats:
    """The (2, knots) piecewise-linear map from log-odds to scores.

    Percentiles of native words set the upper scores. The experts' error rate on learners sets the threshold
    for wrong.
    """
    unspliced = [(example, odds) for example, odds in scored if not example.attempt.spliced]
    natives = np.concatenate(
        [odds for example, odds in unspliced if not example.attempt.utterance.is_learner]
    )
    learners = np.concatenate([odds for example, odds in unspliced if example.attempt.utterance.is_learner])
    labels = np.concatenate(
        [example.word_labels for example, _ in unspliced if example.attempt.utterance.is_learner]
    )
    wrong_share = _STRICTNESS[scored[0][0].is_espeak] * np.mean(labels <= MISPRONOUNCED_UP_TO)
    percentiles, scores = zip(*_NATIVE_KNOTS, strict=True)
    knots = [*np.percentile(natives, percentiles), np.quantile(learners, 1 - wrong_share), learners.max()]
    return np.array([np.maximum.accumulate(knots), [*scores, FAIR_FROM - 0.5, _WORST_SCORE]], np.float32)
