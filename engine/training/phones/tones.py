"""Trains the Mandarin tone recogniser."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import torch
from torch import Tensor, nn

from engine.acoustic.features import UtteranceFeatures
from engine.arrays import Floats
from engine.scoring.phone.evidence import GopEvidence
from engine.scoring.phone.tones import (
    TONE_COUNT,
    TONE_MODELS,
    ToneFeatures,
    accepted_tones,
    final_spans,
    neighbour_tones,
    tone_features,
)
from engine.training.checkpoints import SEED
from engine.training.data.utterances import Utterance
from engine.training.phones.networks import PooledDropout, export_onnx, make_optimiser_step, shuffled_batches

_PROJECTED = 48
_BATCH_SYLLABLES = 256
_CONTOUR_WEIGHT = 0.35
"""The share of the opinion that rests on pitch alone, which carries over best to a new voice."""


@dataclass(frozen=True)
class ToneExample:
    """An utterance's syllables, with `accepted` as `accepted_tones` gives it."""

    utterance: Utterance
    features: ToneFeatures
    accepted: Floats


def tone_example(utterance: Utterance, features: UtteranceFeatures, evidence: GopEvidence) -> ToneExample:
    found = tone_features(features, final_spans(evidence))
    halved: dict[str, np.ndarray] = {name: each.astype(np.float16) for name, each in found.frames.items()}
    return ToneExample(utterance, replace(found, frames=halved), accepted_tones(evidence))


def _classifier(inputs: int) -> nn.Sequential:
    return nn.Sequential(
        nn.Linear(inputs, 128),
        nn.GELU(),
        PooledDropout(0.15),
        nn.Linear(128, 64),
        nn.GELU(),
        nn.Linear(64, TONE_COUNT),
    )


class _ToneNetwork(nn.Module):
    def __init__(self, contours: int, frames: Tensor) -> None:
        super().__init__()
        self.mean, self.scale = nn.Buffer(frames.mean((0, 1))), nn.Buffer(1 / frames.std((0, 1)))
        self.projection = nn.Sequential(PooledDropout(0.3), nn.Linear(frames.shape[2], _PROJECTED), nn.GELU())
        self.by_contour = _classifier(contours + 2 * TONE_COUNT)
        self.by_both = _classifier(contours + 2 * TONE_COUNT + frames.shape[1] * _PROJECTED)

    def opinions(self, contours: Tensor, frames: Tensor, neighbours: Tensor) -> Tensor:
        contours = torch.cat([contours, neighbours], 1)
        projected = self.projection((frames - self.mean) * self.scale).flatten(1)
        both = self.by_both(torch.cat([contours, projected], 1))
        return torch.stack([self.by_contour(contours), both]).log_softmax(2)

    def forward(self, contours: Tensor, frames: Tensor, neighbours: Tensor) -> Tensor:
        by_contour, by_both = self.opinions(contours, frames, neighbours)
        return torch.lerp(by_both, by_contour, _CONTOUR_WEIGHT)


def train_tones(examples: Sequence[ToneExample], folder: Path) -> None:
    """With no examples, the files in `folder` stay."""
    for number, name in enumerate(TONE_MODELS if examples else ()):
        torch.manual_seed(SEED + number)
        _train_model(examples, folder / name)


def _train_model(examples: Sequence[ToneExample], path: Path, *, epochs: int = 7) -> None:
    columns = ((each.features.contours, each.features.frames[path.name], each.accepted) for each in examples)
    contours, frames, accepted = (
        torch.from_numpy(np.concatenate(each)) for each in zip(*columns, strict=True)
    )
    neighbours = torch.from_numpy(np.concatenate([neighbour_tones(each.accepted) for each in examples]))
    network = _ToneNetwork(contours.shape[1], frames[torch.randperm(len(frames))[:5000]].float())
    batches = shuffled_batches(len(accepted), size=_BATCH_SYLLABLES, epochs=epochs)
    hidden = [network.projection, network.by_contour[:-1], network.by_both[:-1]]
    step = make_optimiser_step(network, steps=len(batches), rate=3e-3, decay=0.1, hidden=hidden)
    for batch in batches:
        chances = network.opinions(contours[batch], frames[batch].float(), neighbours[batch]).exp()
        # The floor allows for wrong labels and alignments.
        step(-((chances * accepted[batch]).sum(2) + 0.01).log().mean())
    inputs = {"contours": contours[:2], "frames": frames[:2].float(), "neighbours": neighbours[:2]}
    export_onnx(network, path, inputs=inputs, outputs=["tones"], int8=True)
