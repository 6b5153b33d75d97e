"""Simulated errors: the expected phones of a correctly spoken word are changed, and the audio is not."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator

from engine.text.phones import ARPABET, CONFUSED_PAIRS, VOWELS
from engine.text.script import Pronunciation
from engine.training.data.swaps import Swap, addition_swaps, substitution_swaps

_MULTI_PHONE_SHARE = 0.18
_MAX_WRONG_PHONES = 4
_DROPPED_SHARE = 0.3


@dataclass(frozen=True)
class SimulatedError:
    """A pronunciation `expected` whose phones at the `wrong` positions are not in the audio."""

    expected: Pronunciation
    wrong: range


def draw_error(said: Pronunciation, rng: Generator) -> SimulatedError | None:
    """A random error for a word spoken as `said`, or None if the drawn kind is impossible for it."""
    if rng.random() < _MULTI_PHONE_SHARE:
        return multi_phone_error(said, rng)
    if swap := _draw_swap(said.phones, rng):
        added_at = None if swap.said else swap.position
        return SimulatedError(
            _with_phones(said, swap.phones, added_at), range(swap.position, swap.position + 1)
        )
    return None


def multi_phone_error(said: Pronunciation, rng: Generator) -> SimulatedError | None:
    """Several wrong phones in a row. A detector trained without these misses them."""
    phones = list(said.phones)
    if len(phones) < 2:
        return None
    count = int(rng.integers(2, min(len(phones), _MAX_WRONG_PHONES) + 1))
    first = int(rng.integers(len(phones) - count + 1))
    unsaid = [phone for phone in ARPABET if phone not in phones]
    for place in range(first, first + count):
        phones[place] = str(
            rng.choice([each for each in unsaid if (each in VOWELS) == (phones[place] in VOWELS)])
        )
    added_at = None
    if rng.random() < _DROPPED_SHARE:
        added_at, count = first + int(rng.integers(count + 1)), count + 1
        phones.insert(added_at, str(rng.choice([each for each in unsaid if each not in {*VOWELS, *phones}])))
    return SimulatedError(_with_phones(said, tuple(phones), added_at), range(first, first + count))


def _draw_swap(phones: tuple[str, ...], rng: Generator) -> Swap | None:
    """A random swap, mostly a near one. Long words have few real neighbours, so some swaps are non-words."""
    kind = rng.random()
    if kind < 0.5:
        choices = [swap for swap in substitution_swaps(phones) if swap.is_near]
    elif kind < 0.75:
        choices = [
            Swap("", (*phones[:position], other, *phones[position + 1 :]), position, said)
            for position, said in enumerate(phones)
            for pair in CONFUSED_PAIRS
            for one, other in (pair, pair[::-1])
            if one == said
        ]
    else:
        choices = list(substitution_swaps(phones) if kind < 0.87 else addition_swaps(phones))
    return choices[rng.integers(len(choices))] if choices else None


def _with_phones(said: Pronunciation, phones: tuple[str, ...], added_at: int | None) -> Pronunciation:
    """`said` with new `phones` in the same syllables. `added_at` is the position of an added phone."""
    sizes = np.array([len(syllable.phones) for syllable in said.syllables])
    if added_at is not None:
        sizes[np.searchsorted(sizes.cumsum(), added_at)] += 1
    ends = sizes.cumsum()
    return Pronunciation(
        tuple(
            replace(syllable, phones=phones[end - size : end])
            for syllable, size, end in zip(said.syllables, sizes, ends, strict=True)
        )
    )
