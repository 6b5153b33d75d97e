"""Trains the stress detector on native words, as spoken and with their stress shifted."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import torch
from numpy.random import Generator
from torch import Tensor, nn
from torch.nn import functional

from engine.acoustic.features import UtteranceFeatures
from engine.acoustic.recogniser import Posteriorgram
from engine.arrays import Frames, Integers, Samples
from engine.audio.timebase import to_seconds
from engine.scoring.phone.evidence import GopEvidence
from engine.scoring.phone.stress import stress_features, vowel_spans
from engine.training.data.stress_shift import StressShift, shift_stress
from engine.training.phones.networks import PooledDropout, export_onnx, make_optimiser_step, shuffled_batches

_MOST_SYLLABLES = 6
_BATCH_WORDS = 128


@dataclass(frozen=True)
class StressExample:
    """A polysyllabic word: its index, its vowels' frame spans and features, and the stressed vowel."""

    index: int
    vowels: Integers
    cues: Frames
    timbre: Frames
    stressed: int


def stress_examples(
    utterance_features: UtteranceFeatures, posteriorgram: Posteriorgram, evidence: GopEvidence
) -> Iterator[StressExample]:
    """Yield the words whose primary stress is the same in all their dictionary pronunciations."""
    script = evidence.script
    for word, vowels in zip(evidence.alignment.words, vowel_spans(evidence), strict=True):
        stresses = {
            at
            for pronunciation in script.words[word.index].pronunciations
            for at, syllable in enumerate(pronunciation.syllables)
            if syllable.stress == 1
        }
        is_known = len(stresses) == 1 and max(stresses) < len(vowels) and not word.pronunciation.guessed
        if 1 < len(vowels) <= _MOST_SYLLABLES and is_known:
            features = stress_features(utterance_features, posteriorgram, [vowels])
            yield StressExample(word.index, vowels, features["cues"], features["timbre"], stresses.pop())


def shift_stress_randomly(
    samples: Samples, words: Sequence[StressExample], rng: Generator
) -> tuple[Samples, dict[int, int]]:
    """Shift each word's stress by a random amount. Returns the audio and each word's new stressed vowel."""
    shifts, stressed = [], {}
    for word in words:
        stressed[word.index] = (word.stressed + int(rng.integers(1, len(word.vowels)))) % len(word.vowels)
        old, new = (
            (to_seconds(start), to_seconds(end))
            for start, end in word.vowels[[word.stressed, stressed[word.index]]].tolist()
        )
        shifts.append(StressShift(old, new, rng.uniform(1.1, 1.6), rng.uniform(0.5, 3), rng.uniform(1.5, 5)))
    return shift_stress(samples, shifts), stressed


class _ProminenceNetwork(nn.Module):
    """Scores a vowel's prominence. The most prominent vowel of a word is its stressed one."""

    def __init__(self, cues: int, timbre: int) -> None:
        super().__init__()
        self.timbre = nn.Sequential(PooledDropout(0.3), nn.Linear(timbre, 8), nn.Tanh())
        self.strength = nn.Sequential(
            nn.Linear(cues + 8, 64),
            nn.GELU(),
            PooledDropout(0.1),
            nn.Linear(64, 32),
            nn.GELU(),
            nn.Linear(32, 1),
        )

    def forward(self, cues: Tensor, timbre: Tensor) -> Tensor:
        strength: Tensor = self.strength(torch.cat([cues, self.timbre(timbre * 0.5)], -1))[..., 0]
        return strength


def train_stress(words: Sequence[StressExample], path: Path, *, epochs: int = 12) -> None:
    """With no words, the file at `path` stays."""
    if not words:
        return
    torch.manual_seed(0)
    cues, timbre = (
        nn.utils.rnn.pad_sequence([torch.from_numpy(getattr(word, name)) for word in words], batch_first=True)
        for name in ("cues", "timbre")
    )
    absent = torch.arange(cues.shape[1]) >= torch.tensor([len(word.vowels) for word in words])[:, None]
    stressed = torch.tensor([word.stressed for word in words])
    network = _ProminenceNetwork(cues.shape[2], timbre.shape[2])
    batches = shuffled_batches(len(words), size=_BATCH_WORDS, epochs=epochs)
    step = make_optimiser_step(network, steps=len(batches), rate=3e-3, decay=0.1)
    for batch in batches:
        strengths = network(cues[batch], timbre[batch]).masked_fill(absent[batch], -np.inf)
        step(functional.cross_entropy(strengths, stressed[batch]))
    export_onnx(network, path, inputs={"cues": cues[0], "timbre": timbre[0]}, outputs=["strength"])
