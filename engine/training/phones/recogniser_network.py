"""The phone recognisers' network, and its training loop."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import torch
from numpy.random import Generator
from torch import Tensor, nn
from torch.nn import functional

from engine.acoustic.encoder import width_of
from engine.acoustic.recogniser import INPUT_LAYERS, OUTPUTS
from engine.arrays import Floats, Integers
from engine.training.data.utterances import Utterance
from engine.training.phones.networks import PooledDropout, export_onnx, fast_dtype, make_optimiser_step

_HIDDEN = 224
_DILATIONS = (1, 2, 1, 3, 1)
_BATCH_FRAMES = 2048
_KEPT_SILENCE_FRAMES = (3, 16)
"""The silence at either end is cropped to a random length in this range, which saves a fifth of the time."""
_FRAME_WEIGHT, _ONSET_WEIGHT, _CONTRAST_WEIGHT = 0.3, 0.1, 3.0
_PHONE_WEIGHTS = (0.3, 3.0)
"""The least and the most that a phone counts in the contrast loss, so that rare ones get their share."""
_MISLABELLED_LOSS = 2.5
"""In nats for each phone. Once training is half done, an utterance above this has the wrong text."""

logger = logging.getLogger(__name__)


class _ResidualConvolution(nn.Module):
    """A residual convolution over three frames, written as a matrix product so that it runs in int8."""

    def __init__(self, dilation: int) -> None:
        super().__init__()
        self.dilation = dilation
        self.norm = nn.LayerNorm(_HIDDEN)
        self.mix = nn.Sequential(nn.Linear(3 * _HIDDEN, _HIDDEN), nn.GELU(), PooledDropout(0.12))

    def forward(self, hidden: Tensor) -> Tensor:
        normal = self.norm(hidden).to(hidden.dtype)
        padded = functional.pad(normal, (0, 0, self.dilation, self.dilation))
        change: Tensor = self.mix(
            torch.cat([padded[: -2 * self.dilation], normal, padded[2 * self.dilation :]], 1)
        )
        return hidden + change


class RecogniserNetwork(nn.Module):
    """Gives the fields of a `Posteriorgram`. It sees 160 ms to either side, too little for most words."""

    def __init__(self, codes: int, layers: tuple[int, ...] = INPUT_LAYERS) -> None:
        super().__init__()
        self.layers, width = layers, sum(map(width_of, layers))
        self.mean, self.scale = nn.Buffer(torch.zeros(width)), nn.Buffer(torch.ones(width))
        self.trunk = nn.Sequential(
            PooledDropout(0.1),
            nn.Linear(width, _HIDDEN),
            nn.GELU(),
            *map(_ResidualConvolution, _DILATIONS),
            nn.LayerNorm(_HIDDEN),
        )
        self.spikes, self.framewise = nn.Linear(_HIDDEN, codes), nn.Linear(_HIDDEN, codes)
        self.onsets = nn.Linear(_HIDDEN, 1)

    def forward(self, frames: Tensor) -> tuple[Tensor, Tensor, Tensor]:
        hidden = self.trunk((frames - self.mean.to(frames.dtype)) * self.scale.to(frames.dtype))
        return (
            self.spikes(hidden).float().log_softmax(1),
            self.framewise(hidden).float().log_softmax(1),
            self.onsets(hidden).float().sigmoid()[:, 0],
        )

    def standardise(self, utterances: Sequence[Utterance]) -> None:
        frames = [np.hstack([each.layer(layer) for layer in self.layers]) for each in utterances]
        sample = torch.from_numpy(np.concatenate(frames, dtype=np.float32))
        self.mean.copy_(sample.mean(0))
        self.scale.copy_(1 / sample.std(0))

    def export(self, path: Path) -> None:
        path.parent.mkdir(parents=True, exist_ok=True)
        export_onnx(self, path, inputs={"frames": self.mean.repeat(20, 1)}, outputs=OUTPUTS, int8=True)


@dataclass(frozen=True)
class RecogniserExample:
    """`phones` and `frame_labels` are columns of a target matrix. `onsets` is 1 in a word's first phone.

    An epoch includes the example with the probability `share`.
    """

    utterance: Utterance
    phones: Integers
    frame_labels: Integers
    onsets: Integers
    share: float


@dataclass(frozen=True)
class RecogniserTargets:
    """Two matrices of (codes, columns): the codes that satisfy each label, and those that are its rivals."""

    codes: Floats
    rivals: Floats


def fit_recogniser(
    network: RecogniserNetwork,
    examples: Sequence[RecogniserExample],
    targets: RecogniserTargets,
    *,
    epochs: int,
    rate: float,
    rng: Generator,
) -> None:
    """Train with CTC, with frame labels, and by setting each phone against its rivals."""
    dtype, matrix = fast_dtype(), torch.from_numpy(targets.codes)
    contrast = _ContrastLoss(targets, examples)
    schedule = [_pack(examples, rng) for _ in range(epochs)]
    steps = sum(map(len, schedule))
    step = make_optimiser_step(network.train(), steps=steps, rate=rate, decay=0.1, hidden=[network.trunk])
    for epoch, batches in enumerate(schedule, start=1):
        total = 0.0
        for batch in batches:
            with torch.autocast("cpu", torch.bfloat16, enabled=dtype == torch.bfloat16):
                outputs = network(_concatenate_batch(batch, network.layers, dtype))
            loss = _loss(outputs, batch, matrix, contrast, drops_outliers=2 * epoch > epochs)
            step(loss)
            total += loss.item()
        logger.info("Recogniser, pass %d of %d: loss %.3f", epoch, epochs, total / len(batches))


_Batch = list[tuple[RecogniserExample, slice]]


def _pack(examples: Sequence[RecogniserExample], rng: Generator) -> list[_Batch]:
    """One epoch: shuffled batches that nearly fill `_BATCH_FRAMES`, with each example's frames to use."""
    batches: list[_Batch] = []
    room: list[int] = []
    chosen = np.flatnonzero(rng.random(len(examples)) < [each.share for each in examples])
    for example in (examples[index] for index in rng.permutation(chosen)):
        speech, (before, after) = np.flatnonzero(example.frame_labels), rng.integers(*_KEPT_SILENCE_FRAMES, 2)
        if not len(speech):
            continue
        kept = slice(max(speech[0] - before, 0), min(speech[-1] + after, len(example.frame_labels)))
        length = kept.stop - kept.start
        recent = range(max(0, len(batches) - 8), len(batches))
        place = next((place for place in recent if room[place] >= length), len(batches))
        if place == len(batches):
            batches.append([])
            room.append(_BATCH_FRAMES)
        batches[place].append((example, kept))
        room[place] -= length
    return batches


def _concatenate_batch(batch: _Batch, layers: Sequence[int], dtype: torch.dtype) -> Tensor:
    """The examples' frames end to end, padded to one length so that the kernels are compiled once."""
    length = sum(kept.stop - kept.start for _, kept in batch)
    frames = torch.empty(max(length, _BATCH_FRAMES), len(layers), width_of(layers[0]), dtype=dtype)
    frames[length:], at = 0, 0
    for example, kept in batch:
        for column, layer in enumerate(layers):
            frames[at : at + kept.stop - kept.start, column] = torch.from_numpy(
                example.utterance.layer(layer)[kept]
            )
        at += kept.stop - kept.start
    return frames.flatten(1)


class _ContrastLoss:
    """Cross-entropy between each phone and its rivals alone, on the mean of its frames' log-posteriors."""

    def __init__(self, targets: RecogniserTargets, examples: Sequence[RecogniserExample]) -> None:
        self._codes, self._rivals = torch.from_numpy(targets.codes.T), torch.from_numpy(targets.rivals.T)
        counts = np.bincount(np.concatenate([each.phones for each in examples]), minlength=len(self._codes))
        weights = np.sqrt(np.median(counts[counts > 0]) / np.maximum(counts, 1)).clip(*_PHONE_WEIGHTS)
        self._weights = torch.from_numpy(weights.astype(np.float32))

    def __call__(self, framewise: Tensor, frame_labels: Tensor) -> Tensor:
        labels, phone, sizes = torch.unique_consecutive(frame_labels, return_inverse=True, return_counts=True)
        sums = framewise.new_zeros(len(labels), framewise.shape[1]).index_add(0, phone, framewise)
        chances = (sums / sizes[:, None]).softmax(1)
        own, rivals = ((chances * each[labels]).sum(1) for each in (self._codes, self._rivals))
        # The floor allows for wrong labels and boundaries.
        loss: Tensor = -((own / (own + rivals + 1e-9) + 0.01).log() * self._weights[labels]).sum()
        return loss


def _loss(
    outputs: Sequence[Tensor],
    batch: _Batch,
    targets: Tensor,
    contrast: _ContrastLoss,
    *,
    drops_outliers: bool,
) -> Tensor:
    labels = torch.from_numpy(np.concatenate([example.frame_labels[kept] for example, kept in batch]))
    starts = torch.from_numpy(np.concatenate([example.onsets[kept] for example, kept in batch])).float()
    spikes, framewise, onsets = (each[: len(labels)] for each in outputs)
    frame_loss = -(framewise.exp() * targets.T[labels]).sum(1).clamp_min(1e-7).log().sum()
    onset_loss = functional.binary_cross_entropy(onsets, starts, reduction="sum")
    losses = []
    for (example, _), chances in zip(
        batch, spikes.exp().split_with_sizes([kept.stop - kept.start for _, kept in batch]), strict=True
    ):
        columns, phones = np.unique(np.append(0, example.phones), return_inverse=True)
        of_columns = (chances @ targets[:, torch.from_numpy(columns)]).clamp_min(1e-9)
        loss = functional.ctc_loss(
            of_columns.log(),
            torch.from_numpy(phones[1:]),
            torch.tensor(len(chances)),
            torch.tensor(len(example.phones)),
            reduction="sum",
            zero_infinity=True,
        )
        value = loss.item()
        is_outlier = (
            value > _MISLABELLED_LOSS * (len(example.phones) + 2) and not example.utterance.is_learner
        )
        if value and not (drops_outliers and is_outlier):
            # PyTorch's CTC gradient includes the sum of all probabilities, taking it for 1. Here it is not.
            losses.append(loss - of_columns.sum() + of_columns.sum().detach())
    others = _FRAME_WEIGHT * frame_loss + _ONSET_WEIGHT * onset_loss
    return (sum(losses) + others + _CONTRAST_WEIGHT * contrast(framewise, labels)) / _BATCH_FRAMES * 5
