"""The trained parameters of the variant code, and their weight file."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from engine.arrays import Floats
from engine.variants.phone_warping import PhoneWarp
from engine.variants.trie import PronunciationTrie
from engine.weights import load_arrays, save_arrays, weights_file

VARIANTS_FILE = Path("variants", "variants.npz")


@dataclass(frozen=True)
class VariantModel:
    """The phone warping costs, a trie of everyday words, and phone rewrite probabilities.

    `rules` is (codes, codes): the probability that a lexicon phone is realised as another, or 0 where there
    is no rule. Row `BLANK` holds insertions, and column `BLANK` deletions.
    """

    warp: PhoneWarp
    everyday: PronunciationTrie
    rules: Floats

    @staticmethod
    def load(weights: Path) -> "VariantModel":
        """Load from a folder of weights, or from the shipped weights if it lacks the file."""
        stored = load_arrays(weights_file(weights, VARIANTS_FILE))
        warp = PhoneWarp(*stored["warp"].tolist())
        return VariantModel(warp, PronunciationTrie(stored["nodes"], stored["words"]), stored["rules"])

    def save(self, weights: Path) -> None:
        save_arrays(
            weights / VARIANTS_FILE,
            {
                "warp": np.array([self.warp.vowel_weight, self.warp.critical_share]),
                "nodes": self.everyday.nodes,
                "words": self.everyday.words,
                "rules": self.rules,
            },
        )
