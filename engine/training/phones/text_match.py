"""Trains the text match check (utterance verification), which rejects a recording of another text."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import torch
from numpy.random import Generator
from torch import Tensor, nn
from torch.nn import functional

from engine.arrays import Floats
from engine.scoring.phone.evidence import GopEvidence, Recognition
from engine.scoring.phone.text_match import match_features
from engine.text.script import Script
from engine.training.phones.networks import export_onnx, make_optimiser_step, shuffled_batches

_FEWEST_WORDS_TO_CUT = 6
_BATCH = 256


@dataclass(frozen=True)
class TextMatchExample:
    features: Floats
    is_other_text: bool


def match_examples(
    recognition: Recognition,
    as_read: GopEvidence,
    others: Sequence[Script],
    confusions: Floats,
    rng: Generator,
) -> Iterator[TextMatchExample]:
    """Yield positives (the right text, also extended or cut) and negatives (another text, and part of it)."""
    script = as_read.script
    words, other = script.words, others[int(rng.integers(len(others)))].words
    start = rng.integers(len(other))
    right = [words, words + other[: 2 * len(words)] if rng.random() < 0.7 else other[-len(words) :] + words]
    if len(words) > _FEWEST_WORDS_TO_CUT:
        right[1] = right[1] if rng.random() < 0.7 else words[: -(len(words) // 3)]
    wrong = [other, other[start : start + rng.integers(1, len(words) + 1)]]
    said = {word.text.lower() for word in words}
    wrong = [text for text in wrong if 2 * sum(word.text.lower() in said for word in text) < len(text)]
    for texts, is_other_text in ((right, False), (wrong, True)):
        for text in texts:
            evidence = as_read if text is words else recognition.against(replace(script, words=text))
            if evidence.alignment.words:
                yield TextMatchExample(match_features(evidence, confusions), is_other_text)


class _TextMatchNetwork(nn.Module):
    def __init__(self, width: int) -> None:
        super().__init__()
        self.layers = nn.Sequential(
            nn.Linear(width, 32), nn.GELU(), nn.Linear(32, 32), nn.GELU(), nn.Linear(32, 1)
        )

    def forward(self, match: Tensor) -> Tensor:
        odds: Tensor = self.layers(match)[:, 0]
        return odds


def train_matcher(
    examples: Sequence[TextMatchExample], path: Path, *, refusal_cost: float, epochs: int = 30
) -> None:
    """`refusal_cost` is the cost of a false rejection, relative to a false acceptance."""
    torch.manual_seed(0)
    features = torch.from_numpy(np.stack([example.features for example in examples]))
    other = torch.tensor([example.is_other_text for example in examples]).float()
    weights = other + refusal_cost * (1 - other)
    matcher = _TextMatchNetwork(features.shape[1])
    batches = shuffled_batches(len(other), size=_BATCH, epochs=epochs)
    step = make_optimiser_step(matcher, steps=len(batches), rate=5e-3, decay=0.05)
    for batch in batches:
        step(
            functional.binary_cross_entropy_with_logits(
                matcher(features[batch]), other[batch], weights[batch]
            )
        )
    export_onnx(matcher, path, inputs={"match": features[:2]}, outputs=["odds"])
