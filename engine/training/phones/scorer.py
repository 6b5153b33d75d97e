"""Trains the rater: an ensemble of score regressors and a ridge regression, in one graph."""

from collections.abc import Sequence
from dataclasses import fields
from pathlib import Path

import numpy as np
import torch
from torch import Tensor, nn

from engine.scoring.phone.model import SCORING_MODEL_FILE, Predictions
from engine.training.data.corpora import ADULT_AGE
from engine.training.phones.examples import ScoringExample
from engine.training.phones.networks import export_onnx, make_optimiser_step
from engine.training.phones.ridge import fit_ridge_scorer
from engine.training.phones.scorer_networks import RidgeScorer, ScoreRegressor

_BATCH_SENTENCES = 32
_NATIVE_SHARE, _SWAPPED_SHARE = 0.2, 0.1
_AGE_BIAS_WEIGHT = 10
_WORD_RIDGE_WEIGHT, _SENTENCE_RIDGE_WEIGHTS = 0.2, (0.25, 0.15, 0.45, 0.45)
"""The ridge scorer's weight in a word's score, and in each of the sentence's scores."""


def train_regressor(examples: Sequence[ScoringExample], *, seed: int, epochs: int = 5) -> ScoreRegressor:
    """Train one score regressor. Each epoch has all rated learners and a fresh sample of the rest.

    Natives supply examples of the top score. Swapped texts show that a wrong phone's neighbours may be right.
    """
    torch.manual_seed(seed)
    rng = np.random.default_rng(seed)
    examples = [
        example for example in examples if example.utterance.is_learner or example.utterance.is_native
    ]
    unswapped = [example for example in examples if not example.swapped.any()]
    rated = [example for example in unswapped if example.utterance.is_learner]
    draws = [
        ([example for example in unswapped if not example.utterance.is_learner], _NATIVE_SHARE),
        ([example for example in examples if example.swapped.any()], _SWAPPED_SHARE),
    ]
    batches = []
    for _ in range(epochs):
        chosen = rated + [
            pool[index]
            for pool, share in draws
            for index in rng.integers(len(pool), size=int(share * len(rated)))
        ]
        order = np.array_split(rng.permutation(len(chosen)), -(-len(chosen) // _BATCH_SENTENCES))
        batches += [[chosen[index] for index in batch] for batch in order]
    first = examples[0].features
    regressor = ScoreRegressor(first.sounds.shape[1], first.delivery.shape[1], first.pooled.shape[1])
    step = make_optimiser_step(regressor, steps=len(batches), rate=3e-3, decay=0.5, hidden=regressor.hidden())
    for batch in batches:
        phones, words, sentences = regressor(**regressor_inputs(batch))
        step(
            _age_bias_penalty(sentences, batch)
            + 10 * _squared_error(phones, np.concatenate([example.phone_labels for example in batch]))
            + 10 * _squared_error(words, np.concatenate([example.word_labels for example in batch]))
            + 10 * _squared_error(sentences, np.stack([example.sentence_labels for example in batch]))
        )
    return regressor.eval()


def regressor_inputs(batch: Sequence[ScoringExample]) -> dict[str, Tensor]:
    """A batch as one concatenated sequence, with word and sentence indices that run through it."""
    features = [example.features for example in batch]
    words_before = np.cumsum([0, *(len(example.word_labels) for example in batch[:-1])])
    arrays = {
        "codes": [each.codes for each in features],
        "word": [each.word + before for each, before in zip(features, words_before, strict=True)],
        "sentence": [np.full_like(each.word, index) for index, each in enumerate(features)],
        "sounds": [each.sounds for each in features],
        "delivery": [each.delivery for each in features],
        "pooled": [each.pooled for each in features],
    }
    inputs = {name: torch.from_numpy(np.concatenate(parts)) for name, parts in arrays.items()}
    return inputs | {"pooled": inputs["pooled"].float()}


def _squared_error(predicted: Tensor, labels: np.ndarray) -> Tensor:
    target = torch.from_numpy(labels)
    known = target.isfinite()
    return (predicted[known] - target[known]).square().sum() / known.sum().clamp_min(1)


def _age_bias_penalty(predicted: Tensor, batch: Sequence[ScoringExample]) -> Tensor:
    """The squared difference between children's and adults' mean errors.

    The corpus's adults are rated lower than its children, so regression to the mean would favour adults.
    """
    errors = predicted - torch.from_numpy(np.stack([example.sentence_labels for example in batch]))
    ages = torch.tensor([example.utterance.row.fields.get("age") or np.nan for example in batch])
    rated = errors[:, 0].isfinite()
    children, adults = errors[rated & (ages < ADULT_AGE)], errors[rated & (ages >= ADULT_AGE)]
    if not len(children) or not len(adults):
        return torch.zeros(())
    return _AGE_BIAS_WEIGHT * (children.mean(0) - adults.mean(0)).square().mean()


class _ScoringEnsemble(nn.Module):
    """The exported model: ensemble means blended with the ridge scorer, for one sentence."""

    def __init__(
        self,
        raters: Sequence[ScoreRegressor],
        impression: RidgeScorer,
    ) -> None:
        super().__init__()
        self.impression = impression
        self.raters = nn.ModuleList(raters)

    def forward(
        self, codes: Tensor, word: Tensor, sounds: Tensor, delivery: Tensor, pooled: Tensor
    ) -> tuple[Tensor, ...]:
        labels = [regressor(codes, word, word * 0, sounds, delivery, pooled) for regressor in self.raters]
        phones, words, sentence = (torch.stack(level).mean(0) for level in zip(*labels, strict=True))
        ridge_words, ridge_sentence = self.impression(word, sounds, delivery, pooled)
        words = words + _WORD_RIDGE_WEIGHT * (ridge_words - words)
        sentence = sentence[0] + torch.tensor(_SENTENCE_RIDGE_WEIGHTS) * (ridge_sentence - sentence[0])
        return phones, words, sentence


def train_scoring_model(examples: Sequence[ScoringExample], folder: Path, *, members: int) -> None:
    """Fit the ensemble and write it into `folder`."""
    ensemble = _ScoringEnsemble(
        [train_regressor(examples, seed=seed) for seed in range(members)],
        fit_ridge_scorer(examples),
    )
    inputs = regressor_inputs(examples[:1])
    del inputs["sentence"]
    export_onnx(
        ensemble,
        folder / SCORING_MODEL_FILE,
        inputs=inputs,
        outputs=[field.name for field in fields(Predictions)],
    )
