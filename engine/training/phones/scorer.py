"""Trains the scoring model: ensembles of score regressors and of mispronunciation detectors, in one graph."""

from collections.abc import Sequence
from dataclasses import fields
from pathlib import Path

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from engine.acoustic.codes import LENIENTLY_RATED
from engine.arrays import Floats
from engine.scoring.phone.model import SCORING_MODEL_FILE, Predictions
from engine.training.data.corpora import ADULT_AGE, SYNTHETIC_CORPUS
from engine.training.phones.examples import ScoringExample
from engine.training.phones.networks import export_onnx, make_optimiser_step, shuffled_batches
from engine.training.phones.ridge import fit_ridge_scorer
from engine.training.phones.scorer_networks import MispronunciationDetector, RidgeScorer, ScoreRegressor

_BATCH_SENTENCES = 32
_BATCH_PHONES = 512
_NATIVE_SHARE, _SWAPPED_SHARE = 0.2, 0.1
_AGE_BIAS_WEIGHT = 10
_WORD_RIDGE_WEIGHT, _SENTENCE_RIDGE_WEIGHTS = 0.2, (0.25, 0.15, 0.45, 0.45)
"""The ridge scorer's weight in a word's score, and in each of the sentence's scores."""


def train_regressor(examples: Sequence[ScoringExample], *, seed: int, epochs: int = 7) -> ScoreRegressor:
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
    step = make_optimiser_step(regressor, steps=len(batches), rate=3e-3, decay=0.5)
    for batch in batches:
        phones, words, sentences = regressor(**regressor_inputs(batch))
        step(
            _age_bias_penalty(sentences, batch)
            + 10 * _squared_error(phones, np.concatenate([example.phone_labels for example in batch]))
            + 10 * _squared_error(words, np.concatenate([example.word_labels for example in batch]))
            + 10 * _squared_error(sentences, np.stack([example.sentence_labels for example in batch]))
        )
    return regressor.eval()


def train_detector(
    examples: Sequence[ScoringExample], *, seed: int, epochs: int = 4
) -> MispronunciationDetector:
    """Train one detector: swapped phones and phones rated wrong, against phones known to be right."""
    torch.manual_seed(seed)
    # The shipped recogniser trains on the synthetic voices, so out-of-fold errors on them mislead.
    examples = [example for example in examples if example.utterance.corpus != SYNTHETIC_CORPUS]
    labels = np.concatenate([_detector_labels(example) for example in examples])
    known = (labels >= 0.8) | (labels <= 0.2)
    wrong = torch.from_numpy(labels[known] <= 0.2).float()
    codes = torch.from_numpy(np.concatenate([example.features.codes for example in examples])[known])
    sounds = torch.from_numpy(np.concatenate([example.features.sounds for example in examples])[known])
    detector = MispronunciationDetector(sounds.shape[1])
    batches = shuffled_batches(len(wrong), size=_BATCH_PHONES, epochs=epochs)
    step = make_optimiser_step(detector, steps=len(batches), rate=3e-3, decay=0.1)
    for batch in batches:
        step(functional.binary_cross_entropy_with_logits(detector(codes[batch], sounds[batch]), wrong[batch]))
    return detector.eval()


def _detector_labels(example: ScoringExample) -> Floats:
    """Phone labels with 0 for a swapped phone, and NaN for one that the experts rate leniently."""
    forgiven = (
        example.utterance.is_learner
        & np.isin(example.features.codes, LENIENTLY_RATED)
        & (example.phone_labels > 0.5)
    )
    labels: Floats = np.where(example.swapped, 0, np.where(forgiven, np.nan, example.phone_labels))
    return labels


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
        detectors: Sequence[MispronunciationDetector],
    ) -> None:
        super().__init__()
        self.impression = impression
        self.raters, self.detectors = nn.ModuleList(raters), nn.ModuleList(detectors)

    def forward(
        self, codes: Tensor, word: Tensor, sounds: Tensor, delivery: Tensor, pooled: Tensor
    ) -> tuple[Tensor, ...]:
        labels = [regressor(codes, word, word * 0, sounds, delivery, pooled) for regressor in self.raters]
        phones, words, sentence = (torch.stack(level).mean(0) for level in zip(*labels, strict=True))
        odds = torch.stack([detector(codes, sounds) for detector in self.detectors]).mean(0)
        ridge_words, ridge_sentence = self.impression(word, sounds, delivery, pooled)
        words = words + _WORD_RIDGE_WEIGHT * (ridge_words - words)
        sentence = sentence[0] + torch.tensor(_SENTENCE_RIDGE_WEIGHTS) * (ridge_sentence - sentence[0])
        return phones, words, sentence, odds


def train_scoring_model(examples: Sequence[ScoringExample], folder: Path, *, members: int) -> None:
    """Fit both ensembles and write them into `folder`."""
    ensemble = _ScoringEnsemble(
        [train_regressor(examples, seed=seed) for seed in range(members)],
        fit_ridge_scorer(examples),
        [train_detector(examples, seed=seed) for seed in range(-(-members // 2))],
    )
    inputs = regressor_inputs(examples[:1])
    del inputs["sentence"]
    export_onnx(
        ensemble,
        folder / SCORING_MODEL_FILE,
        inputs=inputs,
        outputs=[field.name for field in fields(Predictions)],
    )
