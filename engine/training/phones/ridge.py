"""A linear second opinion on each word and sentence, from the means of its phones' features.

It is worse than a rater alone, but errs differently, and it cannot learn 125 speakers by heart.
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
    as_read = [example for example in examples if not example.swapped.any()]
    marked = [example for example in as_read if example.take.is_learner]
    natives = [example for example in as_read if example.take.is_native and not example.take.is_learner]
    drawn = np.random.default_rng(0).permutation(len(natives))[: int(_NATIVE_SHARE * len(marked))]
    chosen = marked + [natives[index] for index in drawn]
    words, sentences = [], []
    for each in (example.features for example in chosen):
        rows = np.hstack([each.sounds, each.delivery, each.pooled], dtype=np.float32)
        sizes = np.bincount(each.word).astype(np.float32)
        words.append(np.add.reduceat(rows, np.flatnonzero(np.diff(each.word, prepend=-1))) / sizes[:, None])
        sentences.append(rows.mean(axis=0))
    word_marks = np.concatenate([example.word_marks for example in chosen])[:, None]
    sentence_marks = np.stack([example.sentence_marks for example in chosen])
    return RidgeScorer(
        _ridge(np.concatenate(words), word_marks, _WORD_PENALTY),
        _ridge(np.stack(sentences), sentence_marks, _SENTENCE_PENALTY),
    )


def _ridge(rows: Floats, marks: Floats, penalty: float) -> nn.Linear:
    """Fitted on standardised features, and folded back onto the raw ones."""
    known = np.isfinite(marks).all(axis=1)
    mean, deviation = rows.mean(axis=0), np.maximum(rows.std(axis=0), np.float32(0.05))
    fit = Ridge(penalty, copy_X=False).fit((rows[known] - mean) / deviation, marks[known])
    weights = fit.coef_.reshape(marks.shape[1], -1) / deviation
    layer = nn.Linear(*weights.T.shape)
    layer.load_state_dict(
        {"weight": torch.tensor(weights), "bias": torch.tensor(fit.intercept_ - weights @ mean)}
    )
    return layer
