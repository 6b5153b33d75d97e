"""Articulatory features of the English phones, and the distance between phones (Babu 2015, 2.2.1)."""

from functools import cache

import numpy as np

from engine.acoustic.codes import CODE_COUNT, CODES
from engine.arrays import Floats
from engine.text.phones import PHONES, PhoneInfo

_PLACES = {
    "bilabial": ("lips", "anterior", "both lips"),
    "labiodental": ("lips", "anterior", "teeth"),
    "dental": ("tongue tip", "anterior", "teeth"),
    "alveolar": ("tongue tip", "anterior", "ridge"),
    "postalveolar": ("tongue tip", "palate"),
    "palatal": ("tongue body", "palate"),
    "velar": ("tongue body", "velum"),
    "glottal": ("glottis",),
}
_MANNERS = {
    "stop": ("obstruent", "closure"),
    "affricate": ("obstruent", "closure", "friction"),
    "fricative": ("obstruent", "friction"),
    "nasal": ("sonorant", "closure", "nasal"),
    "lateral": ("sonorant", "open passage", "lateral"),
    "approximant": ("sonorant", "open passage"),
    "vowel": ("sonorant", "open passage"),
}
_EXTRA_FEATURES = {
    "R": ("rhotic",), "ER": ("rhotic", "tongue tip"), "W": ("rounded",), "Y": ("close", "front"),
    **dict.fromkeys(("S", "Z", "SH", "ZH", "CH", "JH"), ("sibilant",)),
}  # fmt: skip
# The bands overlap, so that neighbouring vowels share a feature.
_HEIGHTS = {"open": (0, 0.2), "open-mid": (0.1, 0.5), "close-mid": (0.4, 0.8), "close": (0.7, 1)}
_BACKNESSES = {"front": (0, 0.4), "central": (0.15, 0.8), "back": (0.6, 1)}


def articulatory_features(phone: str) -> frozenset[str]:
    """A phone's place, manner and voicing features, or its vowel features."""
    info = PHONES[phone]
    articulators = ("consonant", *_PLACES[info.place]) if info.place else _vowel_features(info)
    voice = "voiced" if info.voiced else "voiceless"
    return frozenset((*articulators, voice, *_MANNERS[info.manner], *_EXTRA_FEATURES.get(phone, ())))


def _vowel_features(info: PhoneInfo) -> tuple[str, ...]:
    bands = [
        name
        for value, scale in ((info.height, _HEIGHTS), (info.backness, _BACKNESSES))
        for name, (lowest, highest) in scale.items()
        if value is not None and lowest <= value <= highest
    ]
    glide = (f"towards {info.glide}",) if info.glide else ()
    return ("vowel", "tense" if info.tense else "lax", *bands, *glide, *("rounded",) * info.rounded)


@cache
def articulatory_costs() -> Floats:
    """Jaccard distances (codes, codes) between the phones' feature sets. `BLANK` has zeros."""
    costs = np.zeros((CODE_COUNT, CODE_COUNT), np.float32)
    sets = {CODES[phone]: articulatory_features(phone) for phone in PHONES}
    for first, first_features in sets.items():
        for second, second_features in sets.items():
            costs[first, second] = 1 - len(first_features & second_features) / len(
                first_features | second_features
            )
    return costs
