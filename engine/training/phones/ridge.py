"""Ridge regression of word and sentence ratings on mean phone features.

Alone it is worse than the neural regressor, but its errors differ and it cannot memorise 125 speakers.
"""

from collections.abc import Sequence

import numpy as np
import torch
from sklearn.linear_model import Ridge
from torch import nn

from engine.arrays import Floats
from engine.training.phones.examples import ScoringExample
from engine.training.phones.scorer_networks import RidgeScorer

_WORD_PENALTY, _SENTENCE_PENALTY = 4e4, 2e4
_NATIVE_SHARE = 0.15


def fit_ridge_scorer(examples: Sequence[ScoringExample]) -> RidgeScorer:
    """Fit on all rated learners and a sample of natives."""
    unswapped = [example for example in examples if not example.swapped.any()]
    rated = [example for example in unswapped if example.utterance.is_learner]
    natives = [
        example for example in unswapped if example.utterance.is_native and not example.utterance.is_learner
    ]
    drawn = np.random.default_rng(0).permutation(len(natives))[: int(_NATIVE_SHARE * len(rated))]
    chosen = rated + [natives[index] for index in drawn]
    words, sentences = [], []
    for each in (example.features for example in chosen):
        rows = np.hstack([each.sounds, each.delivery, each.pooled], dtype=np.float32)
        sizes = np.bincount(each.word).astype(np.float32)
        words.append(np.add.reduceat(rows, np.flatnonzero(np.diff(each.word, prepend=-1))) / sizes[:, None])
        sentences.append(rows.mean(axis=0))
    word_labels = np.concatenate([example.word_labels for example in chosen])[:, None]
    sentence_labels = np.stack([example.sentence_labels for example in chosen])
    return RidgeScorer(
        _ridge(np.concatenate(words), word_labels, _WORD_PENALTY),
        _ridge(np.stack(sentences), sentence_labels, _SENTENCE_PENALTY),
    )


def _ridge(rows: Floats, labels: Floats, penalty: float) -> nn.Linear:
    """Fit on standardised features, and fold the standardisation into a linear layer."""
    known = np.isfinite(labels).all(axis=1)
    mean, deviation = rows.mean(axis=0), np.maximum(rows.std(axis=0), np.float32(0.05))
    fit = Ridge(penalty, copy_X=False).fit((rows[known] - mean) / deviation, labels[known])
    weights = fit.coef_.reshape(labels.shape[1], -1) / deviation
    layer = nn.Linear(*weights.T.shape)
    layer.load_state_dict(
        {"weight": torch.tensor(weights), "bias": torch.tensor(fit.intercept_ - weights @ mean)}
    )
    return layer
