"""The phone scorer's fitted constants: thresholds at fixed false alarm rates, and natives' statistics."""

from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Self

import numpy as np

from engine.acoustic.inventory import PhoneInventory
from engine.arrays import Floats
from engine.errors import ModelError
from engine.weights import array_group, flatten_groups, load_arrays, save_arrays

THRESHOLDS_FILE = "thresholds.npz"
_HEARD_SHARE = 0.9
_COMMON_FIELDS = ("unit_statistics", "delivery", "accented")
SHARED = "shared"
"""Stands for the languages that only lend their sounds to training."""


@dataclass(frozen=True, kw_only=True)
class LanguageThresholds:
    """Thresholds in log-odds, and two tables of natives for `RivalRatios`.

    `usual_ratios` is (codes, context classes, codes) and `native_doubts` is (codes, classes, strengths).
    `substitution` has one for a sentence and one for a word alone. `added` has one at which a word
    is no longer good, and one at which it is wrong.
    """

    substitution: Floats
    added: Floats
    tone: Floats
    usual_ratios: Floats
    native_doubts: Floats


@dataclass(frozen=True, kw_only=True)
class PhoneThresholds:
    """`unit_statistics` is as `rival_features` takes it, and `delivery` as `delivery_scores` does.

    `accented` is the substitution threshold for an accented reading of English.
    """

    unit_statistics: Floats
    delivery: Floats
    accented: Floats
    languages: dict[str, LanguageThresholds]

    @classmethod
    def load(cls, weights: Path) -> Self:
        arrays = load_arrays(weights / THRESHOLDS_FILE)
        names = {key.partition("/")[0] for key in arrays if "/" in key}
        try:
            languages = {name: LanguageThresholds(**array_group(arrays, name)) for name in names}
            return cls(**{name: arrays[name] for name in _COMMON_FIELDS}, languages=languages)
        except (KeyError, TypeError) as error:
            raise ModelError(
                f"{weights / THRESHOLDS_FILE} is from another version. Train it again."
            ) from error

    def has_learned(self, inventory: PhoneInventory) -> bool:
        """Whether training heard nearly all of a language's sounds."""
        frequency = self.unit_statistics[:, 1]
        return bool(
            np.mean(frequency[inventory.main_units[1 : inventory.own_count]] > frequency.min())
            >= _HEARD_SHARE
        )

    def of(self, inventory: PhoneInventory) -> LanguageThresholds:
        """A language with few natives, or a phone that was added since training, takes the shared tables."""
        shared = self.languages[SHARED]
        own = self.languages.get(inventory.language, shared)
        if len(own.native_doubts) == len(inventory.symbols):
            return own
        usual, doubts = (
            each.repeat(len(inventory.symbols), axis=0)
            for each in (shared.usual_ratios, shared.native_doubts)
        )
        return replace(own, usual_ratios=usual, native_doubts=doubts)

    def save(self, weights: Path) -> None:
        groups = {
            name: {field.name: getattr(each, field.name) for field in fields(each)}
            for name, each in self.languages.items()
        }
        shared = {name: getattr(self, name) for name in _COMMON_FIELDS}
        save_arrays(weights / THRESHOLDS_FILE, shared | flatten_groups(groups))
