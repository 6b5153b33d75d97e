"""Trains the phone recogniser, with a CTC head (`spikes`) and a frame classification head (`spans`)."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher
from pathlib import Path

import numpy as np
import torch
from numpy.random import Generator
from torch import Tensor, nn
from torch.nn import functional

from engine.acoustic.boundaries import SILENCE
from engine.acoustic.codes import CODE_COUNT, LENIENTLY_RATED, to_codes
from engine.acoustic.encoder import WIDTH
from engine.acoustic.recogniser import INPUT_LAYERS, RECOGNISER_FILE
from engine.text.frontend import read_text
from engine.training.data.flat_start import AlignedUtterance, PhoneSegmentation
from engine.training.data.utterances import Utterance
from engine.training.phones.networks import PooledDropout, export_onnx, fast_dtype, make_optimiser_step

_HIDDEN = 256
_BATCH_FRAMES = 2048
_ANY_PHONE = CODE_COUNT
"""A target that any phone satisfies. Added to a phone's code, it means any phone but that one."""
_RIGHT_FROM, _WRONG_BELOW = 1.5, 0.7
"""On the experts' scale of 0 to 2."""

logger = logging.getLogger(__name__)


class _ResidualConvolution(nn.Module):
    """A residual convolution over three frames, written as a matrix product so that it runs in int8."""

    def __init__(self, dilation: int) -> None:
        super().__init__()
        self.dilation = dilation
        self.norm = nn.LayerNorm(_HIDDEN)
        self.mix = nn.Sequential(nn.Linear(3 * _HIDDEN, _HIDDEN), nn.GELU(), PooledDropout(0.15))

    def forward(self, hidden: Tensor) -> Tensor:
        normal = self.norm(hidden).to(hidden.dtype)
        padded = functional.pad(normal, (0, 0, self.dilation, self.dilation))
        change: Tensor = self.mix(
            torch.cat([padded[: -2 * self.dilation], normal, padded[2 * self.dilation :]], 1)
        )
        return hidden + change


class _RecogniserNetwork(nn.Module):
    """The recogniser. Its receptive field is 80 ms to either side, so it cannot learn a lexicon."""

    def __init__(self, sample: Tensor) -> None:
        super().__init__()
        self.mean, self.scale = nn.Buffer(sample.mean(0)), nn.Buffer(1 / sample.std(0))
        self.near = nn.Sequential(
            PooledDropout(0.15), nn.Linear(sample.shape[1], _HIDDEN), nn.GELU(), _ResidualConvolution(1)
        )
        self.far = nn.Sequential(_ResidualConvolution(2), _ResidualConvolution(1))
        self.spikes = nn.Sequential(nn.LayerNorm(_HIDDEN), nn.Linear(_HIDDEN, CODE_COUNT))
        self.spans = nn.Sequential(nn.LayerNorm(_HIDDEN), nn.Linear(_HIDDEN, CODE_COUNT))

    def forward(self, frames: Tensor) -> tuple[Tensor, Tensor]:
        hidden = self.far(self.near((frames - self.mean.to(frames.dtype)) * self.scale.to(frames.dtype)))
        return self.spikes(hidden).float().log_softmax(1), self.spans(hidden).float().log_softmax(1)


@dataclass(frozen=True)
class _RecogniserExample:
    utterance: Utterance
    phones: Tensor
    frame_labels: Tensor


def train_recogniser(data: Sequence[AlignedUtterance], folder: Path, *, epochs: int) -> None:
    """Fit a recogniser and write it into `folder`."""
    torch.manual_seed(0)
    rng = np.random.default_rng(0)
    examples = [_example(utterance, segmentation) for utterance, segmentation in data]
    sample = [_frames(examples[index].utterance) for index in rng.permutation(len(examples))[:300]]
    network, dtype = _RecogniserNetwork(torch.cat(sample).float()), fast_dtype()
    schedule = [_pack(examples, rng) for _ in range(epochs)]
    step = make_optimiser_step(network, steps=sum(map(len, schedule)), rate=2e-3, decay=0.1)
    for epoch, batches in enumerate(schedule, start=1):
        total = 0.0
        for batch in batches:
            frames = _concatenate_batch(batch, dtype)
            with torch.autocast("cpu", torch.bfloat16, enabled=dtype == torch.bfloat16):
                spikes, spans = network(frames)
            loss = _loss(spikes, spans, batch)
            step(loss)
            total += loss.item()
        logger.info("Recogniser, pass %d of %d: loss %.3f", epoch, epochs, total / len(batches))
    folder.mkdir(parents=True, exist_ok=True)
    inputs = {"frames": sample[0].float()}
    export_onnx(network, folder / RECOGNISER_FILE, inputs=inputs, outputs=["spikes", "spans"], int8=True)


def _example(utterance: Utterance, segmentation: PhoneSegmentation) -> _RecogniserExample:
    targets = _learner_targets(utterance) if utterance.is_learner else segmentation.words
    labels = segmentation.frame_values(targets, SILENCE)
    return _RecogniserExample(utterance, torch.from_numpy(np.concatenate(targets)), torch.from_numpy(labels))


def _learner_targets(utterance: Utterance) -> list[list[int]]:
    """Phone targets for a learner, with wildcards wherever the spoken phone is uncertain.

    A recogniser trained to label every learner's TH as TH could not detect "sink" for "think". The corpus
    also transcribes some vowels in its own way (AH in "not"), and those get wildcards too.
    """
    targets = []
    for word in utterance.row.fields["words"]:
        codes = to_codes(phone.rstrip("012") for phone in word["phones"])
        listed = [to_codes(each.phones) for each in read_text(word["text"]).words[0].pronunciations]
        closest = max(
            (SequenceMatcher(None, codes, pronunciation) for pronunciation in listed),
            key=SequenceMatcher.ratio,
        )
        agreed = {block.a + step for block in closest.get_matching_blocks() for step in range(block.size)}
        for index, rating in enumerate(word["phone_accuracy"]):
            if index not in agreed or _WRONG_BELOW <= rating < _RIGHT_FROM or codes[index] in LENIENTLY_RATED:
                codes[index] = _ANY_PHONE
            elif rating < _WRONG_BELOW:
                codes[index] += _ANY_PHONE
        targets.append(codes)
    return targets


def _pack(examples: Sequence[_RecogniserExample], rng: Generator) -> list[list[_RecogniserExample]]:
    """Shuffled batches that each nearly fill `_BATCH_FRAMES`."""
    batches: list[list[_RecogniserExample]] = []
    room: list[int] = []
    for index in rng.permutation(len(examples)):
        length = len(examples[index].frame_labels)
        recent = range(max(0, len(batches) - 8), len(batches))
        place = next((place for place in recent if room[place] >= length), len(batches))
        if place == len(batches):
            batches.append([])
            room.append(_BATCH_FRAMES)
        batches[place].append(examples[index])
        room[place] -= length
    return batches


def _frames(utterance: Utterance) -> Tensor:
    return torch.cat([torch.from_numpy(utterance.layer(layer)) for layer in INPUT_LAYERS], dim=1)


def _concatenate_batch(batch: Sequence[_RecogniserExample], dtype: torch.dtype) -> Tensor:
    """The utterances' frames end to end, padded to one length so that the kernels are compiled once."""
    length = sum(len(example.frame_labels) for example in batch)
    frames = torch.zeros(max(length, _BATCH_FRAMES), len(INPUT_LAYERS) * WIDTH, dtype=dtype)
    frames[:length] = torch.cat([_frames(example.utterance) for example in batch])
    return frames


def _loss(spikes: Tensor, spans: Tensor, batch: Sequence[_RecogniserExample]) -> Tensor:
    """CTC loss plus weighted frame-level cross-entropy."""
    labels = torch.cat([example.frame_labels for example in batch])
    lengths = [len(example.frame_labels) for example in batch]
    frame_loss = functional.nll_loss(_with_wildcards(spans[: len(labels)]), labels, reduction="sum")
    spikes = _with_wildcards(spikes[: len(labels)])
    ctc = [
        functional.ctc_loss(
            frames,
            example.phones,
            torch.tensor(len(frames)),
            torch.tensor(len(example.phones)),
            reduction="sum",
            zero_infinity=True,
        )
        for frames, example in zip(spikes.split_with_sizes(lengths), batch, strict=True)
    ]
    # PyTorch's CTC gradient includes the sum of all probabilities, taking it for 1. With wildcards it is not.
    excess = spikes.exp().sum()
    return (torch.stack(ctc).sum() - excess + excess.detach() + 0.25 * frame_loss) / _BATCH_FRAMES * 5


def _with_wildcards(log_probabilities: Tensor) -> Tensor:
    """Append the log-probabilities of "any phone", and of "any phone but this one" for each phone."""
    phones = log_probabilities[:, 1:].exp()
    any_phone = phones.sum(1, keepdim=True)
    wildcards = torch.cat([any_phone, any_phone - phones], 1).clamp_min(1e-7).log()
    return torch.cat([log_probabilities, wildcards], 1)
