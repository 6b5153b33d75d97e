"""Words from the synthetic voices: alone, in senseless phrases, and as slips in real sentences.

Lessons are full of single words, and the corpora have only 35. And where no word can be guessed from the
rest, the recogniser has to listen, as it must when a learner says "sinking about it".
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import cycle, islice
from pathlib import Path

import numpy as np

from engine.audio.recording import recording_from
from engine.downloads import ModelFolder
from engine.errors import Refusal
from engine.manifest import Row
from engine.synthesis.voices import espeak_voices, synthesise_many, voices_for
from engine.text.cmu_dictionary import look_up
from engine.text.phones import strip_stress
from engine.training.data.corpora import SYNTHETIC_CORPUS
from engine.training.data.swaps import substitution_swaps
from engine.training.data.utterances import FeatureCache, Utterance

_PHRASE_WORDS = 5
_UTTERANCES_PER_NEURAL_TEXT, _UTTERANCES_PER_FORMANT_TEXT = 14, 90
"""Each voice says one single word for every so many real takes, and half as many phrases and slips."""


def synthetic_utterances(
    takes: Sequence[Utterance], cache: FeatureCache, models: ModelFolder
) -> Iterator[Utterance]:
    """The words come from the takes' texts and have one reading, so that what a voice says is known."""
    written = {word for take in takes for word in take.row.text.lower().split()}
    sounds = {word: look_up(word) for word in sorted(written) if word.isalpha()}
    vocabulary = {
        word: tuple(map(strip_stress, readings[0])) for word, readings in sounds.items() if len(readings) == 1
    }
    # Short words are the hardest to hear, and those with a near neighbour the most used in drills.
    short = np.array([1 / max(len(phones), 3) ** 2 for phones in vocabulary.values()])
    paired = np.array([_has_near_neighbour(phones, written) for phones in vocabulary.values()])
    kinds = ((1, 1, short), (2, _PHRASE_WORDS, np.sqrt(short) * (1 + 3 * paired)))
    voices = dict.fromkeys(voices_for("en"), _UTTERANCES_PER_NEURAL_TEXT)
    voices |= dict.fromkeys(espeak_voices("en"), _UTTERANCES_PER_FORMANT_TEXT)
    rng = np.random.default_rng(0)
    slips = _sentences_with_swaps(takes, vocabulary)
    for speaker, (voice, rarity) in enumerate(voices.items()):
        texts = [
            " ".join(rng.choice(list(vocabulary), words, p=chances / chances.sum()))
            for share, words, chances in kinds
            for _ in range(len(takes) // (rarity * share))
        ]
        for kind in islice(cycle(slips), len(takes) // (2 * rarity)):
            texts.append(kind[rng.integers(len(kind))])
        yield from _synthesise(texts, voice, speaker, cache, models)


def _sentences_with_swaps(
    takes: Sequence[Utterance], vocabulary: dict[str, tuple[str, ...]]
) -> list[list[str]]:
    """For each confusion, the learners' sentences with one word changed by it."""
    spellings = {phones: word for word, phones in vocabulary.items()}
    slips = defaultdict(list)
    for words in (take.row.text.lower().split() for take in takes if take.is_learner):
        for place, word in enumerate(words):
            for swap in substitution_swaps(vocabulary.get(word, ())):
                if swap.is_near and swap.phones in spellings:
                    changed = [*words[:place], spellings[swap.phones], *words[place + 1 :]]
                    slips[swap.said, swap.expected].append(" ".join(changed))
    return list(slips.values())


def _has_near_neighbour(phones: tuple[str, ...], words: set[str]) -> bool:
    return any(swap.is_near and swap.word in words for swap in substitution_swaps(phones))


def _synthesise(
    texts: list[str], voice: str, speaker: int, cache: FeatureCache, models: ModelFolder
) -> Iterator[Utterance]:
    sounds = synthesise_many([f"{text}." for text in texts], voice=voice, models=models)
    for text, sound in zip(texts, sounds, strict=True):
        try:
            stem = cache.store(recording_from(sound).samples)
        except Refusal:
            continue
        yield Utterance(SYNTHETIC_CORPUS, speaker, Row(id=f"{voice}: {text}", audio=Path(), text=text), stem)
