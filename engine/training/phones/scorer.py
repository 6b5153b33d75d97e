"""Trains the phone scorer: an ensemble of raters and an ensemble of detectors, saved as one graph."""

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
"""The linear opinion's share in a word's mark, and in each of the sentence's."""


def train_regressor(examples: Sequence[ScoringExample], *, seed: int, epochs: int = 7) -> ScoreRegressor:
    """Every pass has all the marked learners, and a fresh draw of natives and of swapped texts.

    Natives show what full marks sound like. Swapped texts show that a wrong phone's neighbours may be right.
    """
    torch.manual_seed(seed)
    rng = np.random.default_rng(seed)
    examples = [example for example in examples if example.take.is_learner or example.take.is_native]
    as_read = [example for example in examples if not example.swapped.any()]
    marked = [example for example in as_read if example.take.is_learner]
    draws = [
        ([example for example in as_read if not example.take.is_learner], _NATIVE_SHARE),
        ([example for example in examples if example.swapped.any()], _SWAPPED_SHARE),
    ]
    batches = []
    for _ in range(epochs):
        chosen = marked + [
            pool[index]
            for pool, share in draws
            for index in rng.integers(len(pool), size=int(share * len(marked)))
        ]
        order = np.array_split(rng.permutation(len(chosen)), -(-len(chosen) // _BATCH_SENTENCES))
        batches += [[chosen[index] for index in batch] for batch in order]
    first = examples[0].features
    rater = ScoreRegressor(first.sounds.shape[1], first.delivery.shape[1], first.pooled.shape[1])
    step = make_optimiser_step(rater, steps=len(batches), rate=3e-3, decay=0.5)
    for batch in batches:
        phones, words, sentences = rater(**regressor_inputs(batch))
        step(
            _age_bias_penalty(sentences, batch)
            + 10 * _squared_error(phones, np.concatenate([example.phone_marks for example in batch]))
            + 10 * _squared_error(words, np.concatenate([example.word_marks for example in batch]))
            + 10 * _squared_error(sentences, np.stack([example.sentence_marks for example in batch]))
        )
    return rater.eval()


def train_detector(
    examples: Sequence[ScoringExample], *, seed: int, epochs: int = 4
) -> MispronunciationDetector:
    """Learn swapped phones, and those that the experts called wrong, against phones known to be right."""
    torch.manual_seed(seed)
    # The shipped recogniser knows the synthetic voices, so its halves' mistakes on them teach nothing.
    examples = [example for example in examples if example.take.corpus != SYNTHETIC_CORPUS]
    marks = np.concatenate([_detector_labels(example) for example in examples])
    known = (marks >= 0.8) | (marks <= 0.2)
    wrong = torch.from_numpy(marks[known] <= 0.2).float()
    codes = torch.from_numpy(np.concatenate([example.features.codes for example in examples])[known])
    sounds = torch.from_numpy(np.concatenate([example.features.sounds for example in examples])[known])
    detector = MispronunciationDetector(sounds.shape[1])
    batches = shuffled_batches(len(wrong), size=_BATCH_PHONES, epochs=epochs)
    step = make_optimiser_step(detector, steps=len(batches), rate=3e-3, decay=0.1)
    for batch in batches:
        step(functional.binary_cross_entropy_with_logits(detector(codes[batch], sounds[batch]), wrong[batch]))
    return detector.eval()


def _detector_labels(example: ScoringExample) -> Floats:
    """0 for a swapped phone, and NaN for one that the experts may merely have forgiven."""
    forgiven = (
        example.take.is_learner
        & np.isin(example.features.codes, LENIENTLY_RATED)
        & (example.phone_marks > 0.5)
    )
    marks: Floats = np.where(example.swapped, 0, np.where(forgiven, np.nan, example.phone_marks))
    return marks


def regressor_inputs(batch: Sequence[ScoringExample]) -> dict[str, Tensor]:
    """Several sentences end to end, with their words numbered on."""
    features = [example.features for example in batch]
    words_before = np.cumsum([0, *(len(example.word_marks) for example in batch[:-1])])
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


def _squared_error(predicted: Tensor, marks: np.ndarray) -> Tensor:
    target = torch.from_numpy(marks)
    known = target.isfinite()
    return (predicted[known] - target[known]).square().sum() / known.sum().clamp_min(1)


def _age_bias_penalty(predicted: Tensor, batch: Sequence[ScoringExample]) -> Tensor:
    """The marked adults read worse than the children, so marks drawn to the mean would favour adults."""
    errors = predicted - torch.from_numpy(np.stack([example.sentence_marks for example in batch]))
    ages = torch.tensor([example.take.row.fields.get("age") or np.nan for example in batch])
    marked = errors[:, 0].isfinite()
    children, adults = errors[marked & (ages < ADULT_AGE)], errors[marked & (ages >= ADULT_AGE)]
    if not len(children) or not len(adults):
        return torch.zeros(())
    return _AGE_BIAS_WEIGHT * (children.mean(0) - adults.mean(0)).square().mean()


class _ScoringEnsemble(nn.Module):
    """The mean of each ensemble, for one sentence."""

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
        marks = [rater(codes, word, word * 0, sounds, delivery, pooled) for rater in self.raters]
        phones, words, sentence = (torch.stack(level).mean(0) for level in zip(*marks, strict=True))
        odds = torch.stack([detector(codes, sounds) for detector in self.detectors]).mean(0)
        plain_words, plain_sentence = self.impression(word, sounds, delivery, pooled)
        words = words + _WORD_RIDGE_WEIGHT * (plain_words - words)
        sentence = sentence[0] + torch.tensor(_SENTENCE_RIDGE_WEIGHTS) * (plain_sentence - sentence[0])
        return phones, words, sentence, odds


def train_scoring_model(examples: Sequence[ScoringExample], folder: Path, *, members: int) -> None:
    """Fit both ensembles and write them into `folder`."""
    marker = _ScoringEnsemble(
        [train_regressor(examples, seed=seed) for seed in range(members)],
        fit_ridge_scorer(examples),
        [train_detector(examples, seed=seed) for seed in range(-(-members // 2))],
    )
    inputs = regressor_inputs(examples[:1])
    del inputs["sentence"]
    export_onnx(
        marker,
        folder / SCORING_MODEL_FILE,
        inputs=inputs,
        outputs=[field.name for field in fields(Predictions)],
    )
