"""Trains the stress listener on natives' words, as said and with their stress moved."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import torch
from numpy.random import Generator
from torch import Tensor, nn
from torch.nn import functional

from engine.acoustic.alignment import align
from engine.acoustic.codes import IS_VOWEL
from engine.acoustic.features import UtteranceFeatures
from engine.acoustic.recogniser import Posteriorgram
from engine.arrays import Frames, Integers, Samples
from engine.audio.timebase import to_seconds
from engine.scoring.phone.stress import STRESS_FILE, stress_features
from engine.text.script import Script
from engine.training.data.stress_shift import StressShift, shift_stress
from engine.training.phones.networks import PooledDropout, export_onnx, make_optimiser_step, shuffled_batches

_MOST_SYLLABLES = 6
_BATCH_WORDS = 128


@dataclass(frozen=True)
class StressExample:
    """A word of several syllables: its place in the script, its vowels' frames, and their features."""

    index: int
    vowels: Integers
    cues: Frames
    timbre: Frames
    stressed: int


def stress_examples(
    hearing: UtteranceFeatures, posteriorgram: Posteriorgram, script: Script
) -> Iterator[StressExample]:
    """The words whose stress the dictionary leaves in no doubt."""
    alignment = align(posteriorgram, script)
    for word in alignment.words:
        vowels = alignment.spans[word.phones][IS_VOWEL[alignment.codes[word.phones]]]
        stresses = {
            at
            for reading in script.words[word.index].pronunciations
            for at, syllable in enumerate(reading.syllables)
            if syllable.stress == 1
        }
        if 1 < len(vowels) <= _MOST_SYLLABLES and len(stresses) == 1 and not word.pronunciation.guessed:
            features = stress_features(hearing, posteriorgram, [vowels])
            yield StressExample(word.index, vowels, features["cues"], features["timbre"], stresses.pop())


def shift_stress_randomly(
    samples: Samples, words: Sequence[StressExample], rng: Generator
) -> tuple[Samples, dict[int, int]]:
    """The sound with each word's stress moved, more or less strongly, and the syllables it moved to."""
    moves, stressed = [], {}
    for word in words:
        stressed[word.index] = (word.stressed + int(rng.integers(1, len(word.vowels)))) % len(word.vowels)
        old, new = (
            (to_seconds(start), to_seconds(end))
            for start, end in word.vowels[[word.stressed, stressed[word.index]]].tolist()
        )
        moves.append(StressShift(old, new, rng.uniform(1.1, 1.6), rng.uniform(0.5, 3), rng.uniform(1.5, 5)))
    return shift_stress(samples, moves), stressed


class _ProminenceNetwork(nn.Module):
    """How strong a vowel sounds. A word's strongest vowel is its stressed one."""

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


def train_stress(words: Sequence[StressExample], folder: Path, *, epochs: int = 12) -> None:
    torch.manual_seed(0)
    cues, timbre = (
        nn.utils.rnn.pad_sequence([torch.from_numpy(getattr(word, name)) for word in words], batch_first=True)
        for name in ("cues", "timbre")
    )
    absent = torch.arange(cues.shape[1]) >= torch.tensor([len(word.vowels) for word in words])[:, None]
    stressed = torch.tensor([word.stressed for word in words])
    listener = _ProminenceNetwork(cues.shape[2], timbre.shape[2])
    batches = shuffled_batches(len(words), size=_BATCH_WORDS, epochs=epochs)
    step = make_optimiser_step(listener, steps=len(batches), rate=3e-3, decay=0.1)
    for batch in batches:
        strengths = listener(cues[batch], timbre[batch]).masked_fill(absent[batch], -np.inf)
        step(functional.cross_entropy(strengths, stressed[batch]))
    export_onnx(
        listener, folder / STRESS_FILE, inputs={"cues": cues[0], "timbre": timbre[0]}, outputs=["strength"]
    )
