"""Single words from the synthetic voices. Lessons are full of them, and the corpora have only 35."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from engine.audio.recording import recording_from
from engine.downloads import ModelFolder
from engine.errors import Refusal
from engine.manifest import Row
from engine.reference.voices import espeak_voices, synthesise_many, voices_for
from engine.text.dictionary import look_up
from engine.training.takes import FeatureCache, Take

SYNTHETIC = "synthetic"
_WORDS_PER_NEURAL_VOICE = 400
_WORDS_PER_FORMANT_VOICE = 60


def spoken_words(takes: Sequence[Take], cache: FeatureCache, models: ModelFolder) -> Iterator[Take]:
    """Words from the takes' texts that have one reading, so that what a voice says is known."""
    written = {word for take in takes for word in take.row.text.lower().split()}
    vocabulary = sorted(word for word in written if word.isalpha() and len(look_up(word)) == 1)
    # Short words are the hardest to hear alone, and the most used in drills.
    chances = np.array([1 / max(len(look_up(word)[0]), 3) ** 2 for word in vocabulary])
    voices = dict.fromkeys(voices_for("en"), _WORDS_PER_NEURAL_VOICE)
    voices |= dict.fromkeys(espeak_voices("en"), _WORDS_PER_FORMANT_VOICE)
    rng = np.random.default_rng(0)
    for speaker, (voice, count) in enumerate(voices.items()):
        words = rng.choice(vocabulary, min(count, len(vocabulary)), False, chances / chances.sum()).tolist()
        sounds = synthesise_many([f"{word}." for word in words], voice=voice, models=models)
        for word, sound in zip(words, sounds, strict=True):
            try:
                stem = cache.store(recording_from(sound).samples)
            except Refusal:
                continue
            yield Take(SYNTHETIC, speaker, Row(id=f"{voice}-{word}", audio=Path(), text=word), stem)
