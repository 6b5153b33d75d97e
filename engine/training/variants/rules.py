"""Phone substitution rules, which generate the candidates in pronunciation learning."""

from collections.abc import Iterable

import numpy as np
from sklearn.cluster import KMeans

from engine.acoustic.codes import BLANK, CODE_COUNT, to_codes
from engine.acoustic.recogniser import Posteriorgram
from engine.arrays import Flags, Floats
from engine.text.g2p import predict_phones
from engine.training.variants.critical_distance import DictionaryTable
from engine.variants.phone_warping import codes_of, pair_phones

# Ge 2013, table 4.4.
_LINGUISTIC_CLUSTERS = (
    "IY IH AY Y", "EY EH", "AE AA AO AH AW", "OW OY", "UW UH W", "ER R L", "P B", "T D", "K G", "F V",
    "S Z SH ZH", "CH JH", "N NG", "TH DH",
)  # fmt: skip
_ACOUSTIC_CLUSTERS = 4
_G2P_WORDS = 12_000
_MIN_SHARE = 0.02
"""The least ratio of a correction's count to that of no change that makes a rule (Adde 2013, 4.2.4)."""
_MIN_WEIGHT = 0.01


def substitution_rules(dictionary: DictionaryTable, speech: Iterable[Posteriorgram]) -> Floats:
    """(listed phone, spoken phone) weights for `VariantModel.rules`.

    They join Ge's linguistic and acoustic neighbours with the corrections of G2P output.
    """
    corrections = _g2p_corrections(dictionary)
    is_rule = (corrections >= _MIN_SHARE) | _acoustic_neighbours(speech)
    for cluster in _LINGUISTIC_CLUSTERS:
        codes = to_codes(cluster.split())
        is_rule[np.ix_(codes, codes)] = True
    rules: Floats = np.where(is_rule, np.clip(corrections, _MIN_WEIGHT, 1), 0).astype(np.float32)
    rules[BLANK] = corrections[BLANK]
    return rules


def _g2p_corrections(dictionary: DictionaryTable) -> Floats:
    """(G2P phone, CMUdict phone) counts, relative to how often eSpeak NG and CMUdict agree on the former."""
    counts = np.eye(CODE_COUNT, dtype=np.float32)
    words = [word for word in dictionary.rows_of if word.isalpha()]
    for word in words[:: max(len(words) // _G2P_WORDS, 1)]:
        guessed = codes_of(predict_phones(word))
        counts[BLANK, BLANK] += len(guessed) + 1
        for predicted, listed in pair_phones(guessed, dictionary.codes[dictionary.rows_of[word][0]]):
            counts[predicted, listed] += 1
    shares: Floats = counts / counts.diagonal()[:, None]
    return shares


def _acoustic_neighbours(speech: Iterable[Posteriorgram]) -> Flags:
    """For each phone, the nearest of four k-means clusters of the others, by the recogniser's confusions."""
    spikes = np.concatenate([each.spikes[each.spikes.argmax(axis=1) != BLANK] for each in speech])
    best, distances = spikes.argmax(axis=1), np.full((CODE_COUNT, CODE_COUNT), -spikes.min())
    for code in np.unique(best):
        # A mean of probabilities would favour the phones that often come just before or after.
        distances[code] = -np.median(spikes[best == code], axis=0)
    distances += distances.T.copy()
    neighbours = np.zeros((CODE_COUNT, CODE_COUNT), np.bool_)
    for code in range(1, CODE_COUNT):
        others = np.setdiff1d(np.arange(1, CODE_COUNT), code)
        clusters = KMeans(_ACOUSTIC_CLUSTERS, n_init=3, random_state=0).fit(distances[code, others, None])
        neighbours[code, others] = clusters.labels_ == clusters.cluster_centers_.argmin()
    return neighbours
