"""Fits the comparer's classifiers, and the scale on which they score."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from engine.arrays import Floats
from engine.result import FAIR_FROM, GOOD_FROM
from engine.scoring.dtw.scorer import DtwScorer
from engine.scoring.dtw.spaces import EncoderSpace
from engine.scoring.dtw.svm import SvmEnsemble
from engine.training.reference.examples import DtwExample
from engine.training.reference.svm import fit_ensemble

FOLDS = 2
MISPRONOUNCED_UP_TO, _RIGHT_FROM = 60, 80
"""Words marked between these teach neither way."""
_NATIVE_KNOTS = ((10, 100), (80, 95), (98.5, GOOD_FROM))
"""A percentile of natives' words, best first, and its score."""
_STRICTNESS = {False: 1.4, True: 0.6}
"""How many words are called wrong for each that the experts would, by whether the reference is eSpeak NG's.

Experts forgive many a wrong syllable. eSpeak NG is itself wrong at times, and more so outside English.
"""
_WORST_SCORE = 5
_RIGHT_TEXT_MARGIN = 1.5
"""In log-odds. Refusing a poor try does more harm than scoring another sentence."""


def fit_dtw_scorers(cases: Sequence[DtwExample], space: EncoderSpace) -> tuple[DtwScorer, list[DtwScorer]]:
    """The comparer to ship, and for each fold one that never heard its speakers. All share a scale."""
    folds = [[case for case in cases if fold_of(case.attempt.take.speaker) == fold] for fold in range(FOLDS)]
    apart = [_fit([case for other in folds if other is not own for case in other], space) for own in folds]
    judged = [
        (case, each.words.odds(case.words)) for each, own in zip(apart, folds, strict=True) for case in own
    ]
    scales = np.array(
        [
            _fit_score_scale([each for each in judged if each[0].is_mechanical == kind])
            for kind in (False, True)
        ]
    )
    return replace(_fit(cases, space), scales=scales), [replace(each, scales=scales) for each in apart]


def fold_of(speaker: int) -> int:
    return speaker % FOLDS


def word_ensemble(features: Sequence[Floats], marks: Sequence[Floats]) -> SvmEnsemble:
    rows, joined = np.concatenate(features), np.concatenate(marks)
    clear = (joined <= MISPRONOUNCED_UP_TO) | (joined >= _RIGHT_FROM)
    return fit_ensemble(rows[clear], joined[clear] <= MISPRONOUNCED_UP_TO)


def _fit(cases: Sequence[DtwExample], space: EncoderSpace) -> DtwScorer:
    right, other = (
        [each for case in cases for each in case.wholes],
        [each for case in cases for each in case.others],
    )
    texts = fit_ensemble(np.array(right + other), np.arange(len(right + other)) >= len(right))
    return DtwScorer(
        space=space,
        words=word_ensemble([case.words for case in cases], [case.word_marks for case in cases]),
        syllables=word_ensemble([case.syllables for case in cases], [case.syllable_marks for case in cases]),
        texts=replace(texts, biases=texts.biases - np.float32(_RIGHT_TEXT_MARGIN)),
        scales=np.zeros(0, np.float32),
    )


def _fit_score_scale(judged: Sequence[tuple[DtwExample, Floats]]) -> Floats:
    """Natives, in any room, set what is good, and the experts how many of the learners' words are wrong."""
    read = [(case, odds) for case, odds in judged if not case.attempt.spliced]
    natives = np.concatenate([odds for case, odds in read if not case.attempt.take.is_learner])
    learners = np.concatenate([odds for case, odds in read if case.attempt.take.is_learner])
    marks = np.concatenate([case.word_marks for case, _ in read if case.attempt.take.is_learner])
    wrong_share = _STRICTNESS[judged[0][0].is_mechanical] * np.mean(marks <= MISPRONOUNCED_UP_TO)
    percentiles, scores = zip(*_NATIVE_KNOTS, strict=True)
    knots = [*np.percentile(natives, percentiles), np.quantile(learners, 1 - wrong_share), learners.max()]
    return np.array([np.maximum.accumulate(knots), [*scores, FAIR_FROM - 0.5, _WORST_SCORE]], np.float32)
