"""Variant against other-word classification, cross-validated on CMUdict (Babu 2015, section 4)."""

from collections.abc import Iterator

import numpy as np

from engine.arrays import Flags, Integers
from engine.evaluation.figures import Column, Figure, bootstrap_figure, mean
from engine.training.variants.critical_distance import NEGATIVES_PER_PAIR, DictionaryTable, VariantPairs
from engine.variants.phone_warping import PhoneWarp
from engine.variants.trie import PronunciationTrie

_FOLD_STARTS = ("f", "k", "p", "u")
"""Babu's five folds go by first letter, which also keeps a word and its inflections together."""
_SEARCHED = 12
"""Enough neighbours to include one that is neither the word itself nor a homophone."""


def pair_figures(dictionary: DictionaryTable, index: PronunciationTrie, warp: PhoneWarp) -> Iterator[Figure]:
    """Precision and recall, with δ and γ fitted on the other four folds.

    `warp` is used only to find each word's nearest neighbour.
    """
    pairs = VariantPairs.seeded(dictionary)
    first_rows = pairs.rows[:, 0, 0]
    words = [dictionary.words[row] for row in first_rows]
    folds = np.searchsorted(_FOLD_STARTS, words, side="right")
    near = np.column_stack([first_rows, _nearest_rows(dictionary, index, warp, first_rows)])
    within, near_within = np.zeros(pairs.rows.shape[:2], np.bool_), np.zeros(len(first_rows), np.bool_)
    for fold in np.unique(folds):
        held_out: Flags = folds == fold
        fitted = pairs.fit(~held_out)
        within[held_out] = pairs.relative_distances[fitted.vowel_weight][held_out] <= fitted.critical_share
        found = held_out & (near[:, 1] >= 0)
        near_within[found] = dictionary.distances(fitted, near[found]) <= fitted.critical
    recalled, data = within[:, 0], "CMUdict, five folds"
    # Resampling by the first three letters keeps related words together.
    prefixes = [word[:3] for word in words]
    for name, statistic, columns in (
        (
            f"precision, with {NEGATIVES_PER_PAIR} other words for each variant",
            _precision,
            [within[:, 1:].sum(axis=1)],
        ),
        ("recall", mean, []),
        ("precision, with the nearest other word for each variant", _precision, [near_within]),
    ):
        yield bootstrap_figure(
            f"Variant against other word: {name}",
            data,
            statistic,
            prefixes,
            recalled,
            *columns,
            unit="percent",
        )


def _nearest_rows(
    dictionary: DictionaryTable, index: PronunciationTrie, warp: PhoneWarp, rows: Integers
) -> Integers:
    """For each dictionary row, the row of the nearest word that is not a homophone, or -1 if none is near."""
    nearest = {}
    for row in np.unique(rows).tolist():
        # The second search, which is slower, is for the few words that have nothing near.
        found = (
            next(other for other in dictionary.rows_of[near.word] if dictionary.codes[other] == near.codes)
            for within in (warp.critical / 2, warp.indel)
            for near in index.nearest(dictionary.codes[row], warp, within=within, most=_SEARCHED)
        )
        nearest[row] = next((other for other in found if not dictionary.are_homophones(row, other)), -1)
    return np.array([nearest[row] for row in rows.tolist()])


def _precision(variants: Column, others: Column) -> float:
    return float(variants.sum() / (variants.sum() + others.sum()))
