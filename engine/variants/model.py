"""What training fits for variants, and the file that holds it."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from engine.arrays import Floats
from engine.variants.phone_warping import PhoneWarp
from engine.variants.trie import PronunciationTrie
from engine.weights import SHIPPED_WEIGHTS

VARIANTS_FILE = Path("variants", "variants.npz")


@dataclass(frozen=True)
class VariantModel:
    """`rules` is (codes, codes): the chance that a listed phone is really another, or 0 for no rule.

    Its row `BLANK` is for added phones, and its column `BLANK` for dropped ones.
    """

    warp: PhoneWarp
    everyday: PronunciationTrie
    rules: Floats

    @staticmethod
    def load(weights: Path) -> "VariantModel":
        """A folder of weights that has no such file takes the shipped one."""
        if not (weights / VARIANTS_FILE).is_file():
            weights = SHIPPED_WEIGHTS
        with np.load(weights / VARIANTS_FILE, allow_pickle=False) as stored:
            warp = PhoneWarp(*stored["warp"].tolist())
            return VariantModel(warp, PronunciationTrie(stored["nodes"], stored["words"]), stored["rules"])

    def save(self, weights: Path) -> None:
        (weights / VARIANTS_FILE).parent.mkdir(parents=True, exist_ok=True)
        np.savez_compressed(
            weights / VARIANTS_FILE,
            warp=np.array([self.warp.vowel_weight, self.warp.critical_share]),
            nodes=self.everyday.nodes,
            words=self.everyday.words,
            rules=self.rules,
        )
