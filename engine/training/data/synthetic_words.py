"""Synthetic training speech: isolated words, random phrases, and real sentences with one word swapped.

Lessons have many isolated words, and the corpora only 35. Unpredictable text also keeps the recogniser from
relying on context, which would hide an error such as "sinking about it".
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import cycle, islice

import numpy as np

from engine.audio.recording import recording_from
from engine.downloads import ModelFolder
from engine.errors import Refusal
from engine.manifest import Row
from engine.synthesis.voices import espeak_voices, synthesise_many, voices_for
from engine.text.cmu_dictionary import look_up
from engine.text.phones import strip_stress
from engine.training.data.corpora import SYNTHETIC_CORPUS
from engine.training.data.labels import labelled_script
from engine.training.data.swaps import substitution_swaps
from engine.training.data.utterances import FeatureCache, SpeechKind, Utterance

_PHRASE_WORDS = 5
_MOST_UTTERANCES = 5000
"""More real speech than this calls for no more synthetic speech."""
_UTTERANCES_PER_NEURAL_TEXT, _UTTERANCES_PER_FORMANT_TEXT = 14, 90
"""Real utterances for each isolated word that a voice says. It says half as many of each other kind."""


def synthetic_utterances(
    utterances: Sequence[Utterance], cache: FeatureCache, models: ModelFolder
) -> Iterator[Utterance]:
    """Yield synthetic utterances in every English voice.

    The words come from the texts of `utterances` and have one pronunciation, so their phones are known.
    """
    written = {word for utterance in utterances for word in utterance.row.text.lower().split()}
    entries = {word: look_up(word) for word in sorted(written) if word.isalpha()}
    vocabulary = {
        word: tuple(map(strip_stress, pronunciations[0]))
        for word, pronunciations in entries.items()
        if len(pronunciations) == 1
    }
    # Short words are the hardest to hear, and those with a near neighbour the most used in drills.
    short = np.array([1 / max(len(phones), 3) ** 2 for phones in vocabulary.values()])
    paired = np.array([_has_near_neighbour(phones, written) for phones in vocabulary.values()])
    kinds = ((1, 1, short), (2, _PHRASE_WORDS, np.sqrt(short) * (1 + 3 * paired)))
    voices = dict.fromkeys(voices_for("en"), _UTTERANCES_PER_NEURAL_TEXT)
    voices |= dict.fromkeys(espeak_voices("en"), _UTTERANCES_PER_FORMANT_TEXT)
    rng, size = np.random.default_rng(0), min(len(utterances), _MOST_UTTERANCES)
    swapped = _sentences_with_swaps(utterances, vocabulary)
    for speaker, (voice, rarity) in enumerate(voices.items()):
        texts = [
            " ".join(rng.choice(list(vocabulary), words, p=chances / chances.sum()))
            for share, words, chances in kinds
            for _ in range(size // (rarity * share))
        ]
        for kind in islice(cycle(swapped), size // (2 * rarity)):
            texts.append(kind[rng.integers(len(kind))])
        yield from synthesise_utterances(texts, voice, speaker, cache, models)


def _sentences_with_swaps(
    utterances: Sequence[Utterance], vocabulary: dict[str, tuple[str, ...]]
) -> list[list[str]]:
    """The learners' sentences with one near swap each, grouped by phone pair."""
    spellings = {phones: word for word, phones in vocabulary.items()}
    swapped = defaultdict(list)
    for words in (utterance.row.text.lower().split() for utterance in utterances if utterance.is_learner):
        for place, word in enumerate(words):
            for swap in substitution_swaps(vocabulary.get(word, ())):
                if swap.is_near and swap.phones in spellings:
                    changed = [*words[:place], spellings[swap.phones], *words[place + 1 :]]
                    swapped[swap.said, swap.expected].append(" ".join(changed))
    return list(swapped.values())


def _has_near_neighbour(phones: tuple[str, ...], words: set[str]) -> bool:
    return any(swap.is_near and swap.word in words for swap in substitution_swaps(phones))


def synthesise_utterances(
    texts: list[str],
    voice: str,
    speaker: int,
    cache: FeatureCache,
    models: ModelFolder,
    *,
    language: str = "en",
) -> Iterator[Utterance]:
    waveforms = synthesise_many([f"{text}." for text in texts], language=language, voice=voice, models=models)
    for text, waveform in zip(texts, waveforms, strict=True):
        row = Row(id=f"{voice}: {text}", text=text, language=language)
        with suppress(Refusal):
            if script := labelled_script(row):
                stem = cache.store(recording_from(waveform).samples)
                yield Utterance(
                    SYNTHETIC_CORPUS, speaker, row, stem, kind=SpeechKind.SYNTHETIC, transcript=script
                )
