"""Candidate pronunciations for one spoken word, by hierarchical lattice search (Ge 2013, 4.1.3)."""

from itertools import groupby
from typing import NamedTuple

import numpy as np

from engine.acoustic.codes import BLANK, CODE_COUNT, IS_VOWEL
from engine.acoustic.decoding import greedy_phones
from engine.arrays import Floats
from engine.variants.ctc_likelihood import WordPosteriors, lattice_log_likelihood
from engine.variants.phone_warping import PhoneCodes, pair_phones

_UNSEEN_EDIT_WEIGHT = 0.002
"""The lattice weight of an edit that greedy decoding found but no rewrite rule covers."""
_G2P_WEIGHT_EXPONENT = 0.5
"""Flattens the edit weights of a pronunciation that came from G2P, which is less reliable."""
_BEAM = 3.0
"""How far, in nats, a candidate may lie behind the best."""


class ScoredPronunciation(NamedTuple):
    """A candidate pronunciation. `score` is its log-likelihood less the cost of its edits."""

    score: float
    codes: PhoneCodes


def search_pronunciations(
    excerpt: WordPosteriors, expected: PhoneCodes, rules: Floats, *, guessed: bool
) -> list[ScoredPronunciation]:
    """The N-best pronunciations near `expected`. Each must have a vowel, so there may be none.

    Slots are fixed one at a time, those with the most alternatives first, by scoring each alternative with
    the other slots still open. The number of passes is the sum of the slots' sizes, not their product.
    """
    lattice = _build_lattice(excerpt, expected, rules) ** np.float32(_G2P_WEIGHT_EXPONENT if guessed else 1)
    settled = lattice.copy()
    for slot in np.argsort(-np.count_nonzero(lattice, axis=1), kind="stable").tolist():
        alternatives = _lattices_with_slot_fixed(settled, lattice, slot)
        settled = max(alternatives, key=lambda slots: lattice_log_likelihood(excerpt, slots))
    found: dict[PhoneCodes, float] = {}
    for slot in range(len(lattice)):
        for slots in _lattices_with_slot_fixed(settled, lattice, slot):
            codes = tuple(code for code, _ in groupby(filter(None, slots.argmax(axis=1).tolist())))
            if IS_VOWEL[list(codes)].any():
                found[codes] = max(found.get(codes, -np.inf), lattice_log_likelihood(excerpt, slots))
    ranked = sorted((ScoredPronunciation(score, codes) for codes, score in found.items()), reverse=True)
    return [each for each in ranked if each.score >= ranked[0].score - _BEAM]


def _lattices_with_slot_fixed(slots: Floats, lattice: Floats, slot: int) -> list[Floats]:
    """Copies of `slots` with slot `slot` fixed, one for each of its alternatives in `lattice`."""
    alternatives = []
    for code in np.flatnonzero(lattice[slot]):
        alternatives.append(slots.copy())
        alternatives[-1][slot] = np.where(np.arange(CODE_COUNT) == code, lattice[slot], 0)
    return alternatives


def _build_lattice(excerpt: WordPosteriors, expected: PhoneCodes, rules: Floats) -> Floats:
    """A confusion network (slots, codes) of the expected phones, their rewrites and the greedy decoding."""
    heard = greedy_phones(excerpt.spikes).tolist()
    heard = heard[heard[:1] == [excerpt.before] :]
    heard = heard[:-1] if heard[-1:] == [excerpt.after] else heard
    pairs = pair_phones(expected, heard)
    lattice = np.zeros((len(pairs), CODE_COUNT), np.float32)
    for slot, (listed, found) in enumerate(pairs):
        if listed != BLANK:
            lattice[slot] = rules[listed]
        lattice[slot, found] = max(rules[listed, found], _UNSEEN_EDIT_WEIGHT)
        lattice[slot, listed] = 1
    return lattice
