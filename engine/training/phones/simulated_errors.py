"""Simulated errors: the expected phones of a correctly spoken word are changed, and the audio is not."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator

from engine.acoustic.inventory import PhoneInventory, Rivalry
from engine.arrays import Floats
from engine.text.script import Pronunciation
from engine.training.data.swaps import addition_swaps, substitution_swaps

_KINDS = {"near": 0.68, "other": 0.1, "dropped": 0.1, "several": 0.12}
_REAL_WORD_SHARE = 0.6
"""Of English errors. Long words have few real neighbours, so the rest are non-words."""
_MAX_WRONG_PHONES = 4


@dataclass(frozen=True)
class SimulatedError:
    """A pronunciation `expected` whose phones at the `wrong` positions are not in the audio.

    `said` is the one phone that is there instead: "" for none, and None where several are wrong.
    """

    expected: Pronunciation
    wrong: range
    said: str | None


def draw_error(
    said: Pronunciation, inventory: PhoneInventory, rarity: Floats, rng: Generator
) -> SimulatedError | None:
    """A random error for a word spoken as `said`, or None if the drawn kind is impossible for it.

    A phone's chance of a change is in proportion to its code's `rarity`, so each contrast gets its share.
    """
    kind, phones = rng.choice(list(_KINDS), p=list(_KINDS.values())), said.phones
    is_real = inventory.language == "en" and rng.random() < _REAL_WORD_SHARE
    if kind == "several":
        return multi_phone_error(said, inventory, rng)
    if kind == "dropped":
        return _dropped_phone(said, inventory, is_real, rng)
    codes, wanted = inventory.to_codes(phones), Rivalry.NEAR if kind == "near" else Rivalry.OTHER
    if is_real:
        choices = [(swap.position, inventory.codes[swap.expected]) for swap in substitution_swaps(phones)]
    else:
        choices = [(at, other) for at in range(len(codes)) for other in range(1, inventory.own_count)]
    choices = [(at, other) for at, other in choices if inventory.rivalry[other, codes[at]] == wanted]
    choices = [(at, other) for at, other in choices if other not in codes[max(at - 1, 0) : at + 2]]
    if not choices:
        return None
    chances = rarity[[codes[at] for at, _ in choices]].astype(np.float64)
    at, other = choices[rng.choice(len(choices), p=chances / chances.sum())]
    changed = (*phones[:at], inventory.symbols[other], *phones[at + 1 :])
    return SimulatedError(with_phones(said, changed), range(at, at + 1), phones[at])


def multi_phone_error(
    said: Pronunciation, inventory: PhoneInventory, rng: Generator
) -> SimulatedError | None:
    """Several wrong phones in a row. A detector trained without these misses them."""
    codes = inventory.to_codes(said.phones)
    if len(codes) < 2:
        return None
    count = int(rng.integers(2, min(len(codes), _MAX_WRONG_PHONES) + 1))
    first = int(rng.integers(len(codes) - count + 1))
    unsaid = _unsaid(codes, inventory)
    for place in range(first, first + count):
        if not len(alike := unsaid[inventory.is_vowel[unsaid] == inventory.is_vowel[codes[place]]]):
            return None
        codes[place] = int(rng.choice(alike))
    phones = tuple(inventory.symbols[code] for code in codes)
    return SimulatedError(with_phones(said, phones), range(first, first + count), None)


def without_a_phone(
    said: Pronunciation, inventory: PhoneInventory, rng: Generator
) -> tuple[Pronunciation, int] | None:
    """`said` less one phone, which the audio then has as an added sound, and that phone's position.

    It is a consonant, or the vowel of a weak syllable, and leaves the word a vowel.
    """
    is_vowel = inventory.is_vowel[inventory.to_codes(said.phones)]
    is_weak = np.array([each.stress != 1 for each in said.syllables for _ in each.phones])
    choices = np.flatnonzero(~is_vowel | (is_weak & (is_vowel.sum() > 1)))
    if len(said.phones) < 3 or not len(choices):
        return None
    at = int(rng.choice(choices))
    phones = (*said.phones[:at], *said.phones[at + 1 :])
    return Pronunciation((replace(said.syllables[0], phones=phones),)), at


def with_phones(said: Pronunciation, phones: tuple[str, ...], added_at: int | None = None) -> Pronunciation:
    """`said` with new `phones` in the same syllables. `added_at` is the position of an added phone."""
    sizes = np.array([len(syllable.phones) for syllable in said.syllables])
    if added_at is not None:
        sizes[np.searchsorted(sizes.cumsum(), added_at)] += 1
    return Pronunciation(
        tuple(
            replace(syllable, phones=phones[end - size : end], ipa=phones[end - size : end])
            for syllable, size, end in zip(said.syllables, sizes, sizes.cumsum(), strict=True)
        )
    )


def _dropped_phone(
    said: Pronunciation, inventory: PhoneInventory, is_real: bool, rng: Generator
) -> SimulatedError | None:
    """The text has a consonant more than the audio."""
    if is_real:
        choices = [(swap.position, swap.expected) for swap in addition_swaps(said.phones)]
    else:
        unsaid = _unsaid(inventory.to_codes(said.phones), inventory)
        consonant = inventory.symbols[rng.choice(unsaid[~inventory.is_vowel[unsaid]])]
        choices = [(at, consonant) for at in range(len(said.phones) + 1)]
    if not choices:
        return None
    at, phone = choices[rng.integers(len(choices))]
    return SimulatedError(
        with_phones(said, (*said.phones[:at], phone, *said.phones[at:]), at), range(at, at + 1), ""
    )


def _unsaid(codes: Sequence[int], inventory: PhoneInventory) -> np.ndarray:
    return 1 + np.flatnonzero(~inventory.overlaps[codes, 1 : inventory.own_count].any(axis=0))
