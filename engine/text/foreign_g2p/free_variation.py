"""Expansion of a word's usual pronunciation into the variants that natives also say."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import count
from typing import NamedTuple, TypeVar

from engine.text.script import SpokenSyllable

Syllables = tuple[SpokenSyllable, ...]
MOST_VARIANTS = 8
_Value = TypeVar("_Value")


class Alternation(NamedTuple):
    """An optional change. `changes` maps a phone's index to the phones, parted by spaces, that replace it.

    The higher `rarity` is, the later its variants come.
    """

    changes: Mapping[int, str]
    rarity: float = 1.0


def likeliest_combinations(
    options: Iterable[tuple[Mapping[int, _Value], float]],
) -> list[dict[int, _Value]]:
    """The unions of (changes, rarity) options that share no index, least rare first, from the empty one."""
    found: list[tuple[float, dict[int, _Value]]] = [(0.0, {})]
    for changes, rarity in options:
        if changes:
            found += [
                (cost + rarity, {**each, **changes}) for cost, each in found if not each.keys() & changes
            ]
            found = sorted(found, key=lambda pair: pair[0])[:MOST_VARIANTS]
    return [each for _, each in found]


def with_variants(
    syllables: Syllables, alternations: Iterable[Alternation], *, usual: Mapping[int, str] | None = None
) -> tuple[Syllables, ...]:
    """The word and its likeliest variants. Each keeps the word's syllables, even one that loses its vowel.

    `usual` holds changes that every variant has, unless one of its alternations changes the same phone.
    """
    combinations = likeliest_combinations(alternations)
    variants = (_changed(syllables, {**(usual or {}), **changes}) for changes in combinations)
    return tuple(dict.fromkeys(each for each in variants if each))


def phones_of(syllables: Syllables) -> list[str]:
    return [phone for syllable in syllables for phone in syllable.phones]


def at_each(phones: Sequence[str], change: Callable[[int], str | None]) -> dict[int, str]:
    """The changes that `change` gives for the indices of `phones`. None leaves a phone alone."""
    return {index: new for index in range(len(phones)) if (new := change(index)) is not None}


def _changed(syllables: Syllables, changes: Mapping[int, str]) -> Syllables:
    """The letters of a syllable that loses every phone go to its neighbour."""
    indices, changed, silent = count(), [], ""
    for syllable in syllables:
        phones = tuple(new for old in syllable.phones for new in changes.get(next(indices), old).split())
        if phones:
            changed.append(replace(syllable, text=silent + syllable.text, phones=phones, ipa=phones))
        silent = "" if phones else silent + syllable.text
    if silent and changed:
        changed[-1] = replace(changed[-1], text=changed[-1].text + silent)
    return tuple(changed)
