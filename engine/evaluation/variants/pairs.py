"""Variant against other word, on CMUdict in five folds (Babu 2015, section 4)."""

from collections.abc import Iterator

import numpy as np

from engine.arrays import Flags, Integers
from engine.evaluation.figures import Column, Figure, bootstrap_figure, mean
from engine.training.variants.critical_distance import NEGATIVES_PER_PAIR, DictionaryTable, VariantPairs
from engine.variants.phone_warping import PhoneWarp
from engine.variants.trie import PronunciationTrie

_FOLD_STARTS = ("f", "k", "p", "u")
"""Babu's folds go by the first letter, which also keeps a word and its endings together."""
_SEARCHED = 12
"""Enough neighbours that one is not the word itself, or a homophone."""


def pair_figures(dictionary: DictionaryTable, index: PronunciationTrie, warp: PhoneWarp) -> Iterator[Figure]:
    """Each fold is judged by the δ and γ of the other four. `warp` only finds the near neighbours."""
    pairs = VariantPairs.seeded(dictionary)
    firsts = pairs.rows[:, 0, 0]
    words = [dictionary.words[row] for row in firsts]
    folds = np.searchsorted(_FOLD_STARTS, words, side="right")
    near = np.column_stack([firsts, _nearest_rows(dictionary, index, warp, firsts)])
    within, near_within = np.zeros(pairs.rows.shape[:2], np.bool_), np.zeros(len(firsts), np.bool_)
    for fold in np.unique(folds):
        held: Flags = folds == fold
        fitted = pairs.fit(~held)
        within[held] = pairs.shares[fitted.vowel_weight][held] <= fitted.critical_share
        found = held & (near[:, 1] >= 0)
        near_within[found] = dictionary.distances(fitted, near[found]) <= fitted.critical
    recalled, data = within[:, 0], "CMUdict, five folds"
    # Resampling by the first three letters keeps related words together.
    families = [word[:3] for word in words]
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
            families,
            recalled,
            *columns,
            unit="percent",
        )


def _nearest_rows(
    dictionary: DictionaryTable, index: PronunciationTrie, warp: PhoneWarp, rows: Integers
) -> Integers:
    """For each row, that of the nearest word that is no homophone, or -1 where none is in reach."""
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
