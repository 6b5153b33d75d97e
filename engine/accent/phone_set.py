"""An extended phone set: the plain phones, and in-between units for a group's substitutions (Lyu)."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.accent.features import PhoneToken
from engine.accent.gmm import GmmBank
from engine.accent.phone_space import STATES, uniform_states
from engine.acoustic.codes import BLANK
from engine.arrays import Arrays, Floats, Frames, Integers
from engine.weights import array_group, flatten_groups, pack_arrays, unpack_arrays


@dataclass(frozen=True)
class PhoneSet:
    """Tied triphone GMMs for plain and in-between phone units.

    Each row of `units` is the phone codes (expected, heard), which are equal for a plain phone. `models` and
    `counts` are (units, broad class before, broad class after): the index of the unit's model in that
    context, and its token count. Merged units share a model. A model is `STATES` consecutive GMMs of
    `mixtures`.
    """

    units: Integers
    models: Integers
    counts: Integers
    mixtures: GmmBank

    @classmethod
    def from_arrays(cls, arrays: Arrays) -> "PhoneSet":
        mixtures = GmmBank.from_arrays(array_group(arrays, "mixtures"))
        return cls(arrays["units"], arrays["models"], arrays["counts"], mixtures)

    def to_arrays(self) -> Arrays:
        mixtures = flatten_groups({"mixtures": self.mixtures.to_arrays()})
        return {"units": self.units, "models": self.models, "counts": self.counts, **mixtures}

    @classmethod
    def from_bytes(cls, content: bytes) -> "PhoneSet":
        return cls.from_arrays(array_group(unpack_arrays(content), "phones"))

    def to_bytes(self) -> bytes:
        return pack_arrays(flatten_groups({"phones": self.to_arrays()}), compress=False)

    def fits(self, frames: Frames, token: PhoneToken, units: Integers) -> Floats:
        """The mean log-likelihood of a token's `frames` under each of `units`, in the token's context."""
        models, places = np.unique(self.models[units, token.before, token.after], return_inverse=True)
        chosen = (STATES * models[:, None] + np.arange(STATES)).ravel()
        scores = self.mixtures.log_likelihoods(frames, chosen).reshape(len(frames), -1, STATES)
        fits: Floats = scores[np.arange(len(frames)), :, uniform_states(len(frames))].mean(axis=0)[places]
        return fits

    def extends(self, code: int) -> bool:
        """Whether the phone has any in-between unit."""
        return code in self._rivals

    def between(self, frames: Frames, token: PhoneToken) -> int | None:
        """The second phone of the in-between unit that fits a token best, or None if a plain phone does.

        A unit that was merged with a plain phone never wins. A substitution that the scorer reported is never
        contradicted.
        """
        if not self.extends(token.expected) or token.heard == BLANK or not len(frames):
            return None
        rivals = self._rivals[token.expected]
        # Plain phones come first, so they win a tie.
        expected, other = self.units[rivals[self.fits(frames, token, rivals).argmax()]].tolist()
        return other if other != expected and token.heard in (expected, other) else None

    @cached_property
    def _rivals(self) -> dict[int, Integers]:
        """Each extended phone's competing units: the plain phones on both sides, then in-between ones."""
        expected, heard = self.units.T
        plain = expected == heard
        rivals = {}
        for code in set(expected[~plain].tolist()):
            own = expected == code
            sides = np.flatnonzero(plain & np.isin(expected, heard[own]))
            rivals[code] = np.concatenate([sides, np.flatnonzero(own & ~plain)])
        return rivals
