"""Candidate pronunciations for one saying of a word, by hierarchical search (Ge 2013, section 4.1.3)."""

from itertools import groupby
from typing import NamedTuple

import numpy as np

from engine.acoustic.codes import BLANK, CODE_COUNT, IS_VOWEL
from engine.acoustic.decoding import greedy_phones
from engine.arrays import Floats
from engine.variants.ctc_likelihood import WordPosteriors, lattice_log_likelihood
from engine.variants.phone_warping import PhoneCodes, pair_phones

_UNSEEN_EDIT_WEIGHT = 0.002
"""The weight of a change that no rule foresees, where the recogniser heard it unprompted."""
_G2P_WEIGHT_EXPONENT = 0.5
"""The power to which a change's weight is raised when the pronunciation that it changes is only a guess."""
_BEAM = 3.0
"""In nats: how far behind the best candidate another may be."""


class ScoredPronunciation(NamedTuple):
    """`score` is the log-likelihood, less what its changes cost."""

    score: float
    codes: PhoneCodes


def search_pronunciations(
    excerpt: WordPosteriors, expected: PhoneCodes, rules: Floats, *, guessed: bool
) -> list[ScoredPronunciation]:
    """The best first. Each has a vowel, so there may be none.

    One place is settled at a time, those with the most choices first, by scoring each choice with the other
    places still open. That takes the sum of the places' choices in passes, not their product.
    """
    choices = _build_lattice(excerpt, expected, rules) ** np.float32(_G2P_WEIGHT_EXPONENT if guessed else 1)
    settled = choices.copy()
    for place in np.argsort(-np.count_nonzero(choices, axis=1), kind="stable").tolist():
        trials = _lattices_with_slot_fixed(settled, choices, place)
        settled = max(trials, key=lambda slots: lattice_log_likelihood(excerpt, slots))
    found: dict[PhoneCodes, float] = {}
    for place in range(len(choices)):
        for slots in _lattices_with_slot_fixed(settled, choices, place):
            codes = tuple(code for code, _ in groupby(filter(None, slots.argmax(axis=1).tolist())))
            if IS_VOWEL[list(codes)].any():
                found[codes] = max(found.get(codes, -np.inf), lattice_log_likelihood(excerpt, slots))
    ranked = sorted((ScoredPronunciation(score, codes) for codes, score in found.items()), reverse=True)
    return [each for each in ranked if each.score >= ranked[0].score - _BEAM]


def _lattices_with_slot_fixed(slots: Floats, choices: Floats, place: int) -> list[Floats]:
    """`slots` with `place` settled, once for each of its choices."""
    trials = []
    for code in np.flatnonzero(choices[place]):
        trials.append(slots.copy())
        trials[-1][place] = np.where(np.arange(CODE_COUNT) == code, choices[place], 0)
    return trials


def _build_lattice(excerpt: WordPosteriors, expected: PhoneCodes, rules: Floats) -> Floats:
    """(places, codes): each phone, its rules' substitutes, and what was heard there with no text to go by."""
    heard = greedy_phones(excerpt.spikes).tolist()
    heard = heard[heard[:1] == [excerpt.before] :]
    heard = heard[:-1] if heard[-1:] == [excerpt.after] else heard
    pairs = pair_phones(expected, heard)
    choices = np.zeros((len(pairs), CODE_COUNT), np.float32)
    for place, (listed, found) in enumerate(pairs):
        if listed != BLANK:
            choices[place] = rules[listed]
        choices[place, found] = max(rules[listed, found], _UNSEEN_EDIT_WEIGHT)
        choices[place, listed] = 1
    return choices
