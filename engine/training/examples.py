"""The scorer's training examples: takes as they were read, and the same takes against swapped texts."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator

from engine.acoustic.alignment import Alignment, align
from engine.acoustic.hearing import Hearing
from engine.acoustic.recogniser import Posteriorgram
from engine.arrays import Floats
from engine.scoring.phone_features import PhoneFeatures, phone_features
from engine.text.phones import CONFUSED_PAIRS
from engine.text.script import Pronunciation, Script
from engine.training.swaps import Swap, additions, substitutions
from engine.training.takes import Take

SENTENCE_MARKS = ("total", "accuracy", "fluency", "prosodic")
_SWAPPED_TEXTS = 1
_SWAPPED_SHARE = 0.22


@dataclass(frozen=True)
class Example:
    """Marks run from 0 to 1, and are NaN where nobody knows. `swapped` is 1 for a phone that was not said."""

    take: Take
    features: PhoneFeatures
    phone_marks: Floats
    word_marks: Floats
    sentence_marks: Floats
    swapped: Floats


def examples_of(
    take: Take, hearing: Hearing, posteriorgram: Posteriorgram, rng: Generator
) -> Iterator[Example]:
    """The take against its own text, then against texts with a few words swapped."""
    script = take.script()
    alignment = align(posteriorgram, script)
    if not alignment.words:
        return
    yield _example(take, hearing, posteriorgram, alignment, script, {})
    well_said = [
        word for word in alignment.words if _phone_marks(take, word.index, word.pronunciation).min() == 1
    ]
    for _ in range(_SWAPPED_TEXTS):
        words, swaps = list(script.words), {}
        count = max(1, round(_SWAPPED_SHARE * len(words)))
        for choice in rng.permutation(len(well_said))[:count]:
            word = well_said[choice]
            if swap := _draw_swap(word.pronunciation.phones, rng):
                swaps[word.index] = swap
                words[word.index] = replace(
                    words[word.index], pronunciations=(_apply(swap, word.pronunciation),)
                )
        changed = replace(script, words=tuple(words))
        if swaps and (realigned := align(posteriorgram, changed)).words:
            yield _example(take, hearing, posteriorgram, realigned, changed, swaps)


def _draw_swap(phones: tuple[str, ...], rng: Generator) -> Swap | None:
    """Mostly near swaps. Long words have few real neighbours, so some are swapped for made-up words."""
    kind = rng.random()
    if kind < 0.5:
        choices = [swap for swap in substitutions(phones) if swap.is_near]
    elif kind < 0.75:
        choices = [
            Swap("", (*phones[:position], other, *phones[position + 1 :]), position, said)
            for position, said in enumerate(phones)
            for pair in CONFUSED_PAIRS
            for one, other in (pair, pair[::-1])
            if one == said
        ]
    else:
        choices = list(substitutions(phones) if kind < 0.87 else additions(phones))
    return choices[rng.integers(len(choices))] if choices else None


def _apply(swap: Swap, pronunciation: Pronunciation) -> Pronunciation:
    """The swapped phones, in the same syllables."""
    sizes = np.array([len(syllable.phones) for syllable in pronunciation.syllables])
    if not swap.said:
        sizes[np.searchsorted(sizes.cumsum(), swap.position)] += 1
    ends = sizes.cumsum()
    return Pronunciation(
        tuple(
            replace(syllable, phones=swap.phones[end - size : end])
            for syllable, size, end in zip(pronunciation.syllables, sizes, ends, strict=True)
        )
    )


def _phone_marks(take: Take, index: int, pronunciation: Pronunciation) -> Floats:
    if take.is_learner:
        return np.array([mark / 2 for mark in take.row.fields["words"][index]["phone_accuracy"]], np.float32)
    return np.ones(len(pronunciation.phones), np.float32)


def _example(
    take: Take,
    hearing: Hearing,
    posteriorgram: Posteriorgram,
    alignment: Alignment,
    script: Script,
    swaps: dict[int, Swap],
) -> Example:
    phone_marks, swapped = (
        np.ones(len(alignment.codes), np.float32),
        np.zeros(len(alignment.codes), np.float32),
    )
    word_marks = np.ones(len(alignment.words), np.float32)
    for place, word in enumerate(alignment.words):
        if swap := swaps.get(word.index):
            swapped[word.phones.start + swap.position] = 1
            phone_marks[word.phones.start + swap.position] = word_marks[place] = np.nan
        elif take.is_learner:
            phone_marks[word.phones] = _phone_marks(take, word.index, word.pronunciation)
            word_marks[place] = take.row.fields["words"][word.index]["accuracy"] / 10
    marks = [take.row.fields["scores"][name] / 10 if take.is_learner else 1 for name in SENTENCE_MARKS]
    sentence_marks = np.array(marks, np.float32) * (np.nan if swaps else 1)
    features = phone_features(hearing, posteriorgram, alignment, script)
    features = replace(features, pooled=features.pooled.astype(np.float16))
    return Example(take, features, phone_marks, word_marks, sentence_marks, swapped)
