"""A language's phone inventory: its phones, the sounds that learners put in their place, and their units.

It is read from `engine/languages/<language>/phones.toml`, where lists are words parted by spaces:

- `phones`: the symbols that the text front end writes. Without it, the keys of `units`.
- `units`: the recogniser's units for a phone (its allophones), where they are not the phone itself.
- `accepted`: further units that pass for a phone, but that training does not teach as it.
- `near`: pairs of phones that learners confuse, in both directions.
- `foreign`: sounds of other languages, each with its units.
- `rivals`: for a phone, further phones and foreign sounds that learners put in its place.
- `gains`: a factor on the prior of a unit that is far commoner in the language than in the training speech.
- `stress`, `tones`: whether word stress and lexical tones are judged.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from enum import IntEnum
from functools import cache, cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from engine.acoustic.units import MANNERS, UNIT_CODES, UNITS, Manner
from engine.arrays import Floats, Integers
from engine.errors import ModelError
from engine.languages import language_data
from engine.text.phones import PHONES
from engine.text.script import Script


class Rivalry(IntEnum):
    """How plausible it is that a learner says one sound for another."""

    NEVER = 0
    """A sound that shares a unit with this phone, or a foreign one that is not listed for it."""
    REMOTE = 1
    """A vowel for a consonant, or the reverse."""
    OTHER = 2
    DELETION = 3
    FOREIGN = 4
    NEAR = 5


_LOG_PRIORS = np.array([-np.inf, -6.0, -3.0, -1.5, -0.5, 0.0], np.float32)
"""For each `Rivalry`, in nats."""


@dataclass(frozen=True, eq=False, kw_only=True)
class PhoneInventory:
    """Code 0 is no phone. The language's own phones follow, up to `own_count`, and then the foreign sounds.

    `taught` and `accepted` are (units, codes): 1 where a unit counts as that sound. `gains` is (units,).
    `rivalry` is (expected, heard), and `near_pairs` holds each of the `near` pairs in both directions.
    """

    language: str
    symbols: tuple[str, ...]
    own_count: int
    main_units: Integers
    taught: Floats
    accepted: Floats
    gains: Floats
    manners: Integers
    rivalry: Integers
    near_pairs: tuple[tuple[str, str], ...]
    has_stress: bool
    has_tones: bool

    @classmethod
    def from_data(cls, language: str, data: Mapping[str, Any]) -> Self:
        """Raises `ModelError` where `data` names a sound that it or the recogniser lacks."""
        units, foreign = data.get("units", {}), data.get("foreign", {})
        own = ("", *(data["phones"].split() if "phones" in data else units))
        symbols = (*own, *foreign)
        spelled = [(units | foreign).get(symbol, symbol).split(" ") for symbol in symbols]
        further = [data.get("accepted", {}).get(symbol, "").split() for symbol in symbols]
        pairs = [pair.split() for pair in data.get("near", ())]
        try:
            taught = _membership(spelled)
            accepted = np.maximum(taught, _membership(further))
            gains = np.ones(len(UNITS), np.float32)
            for unit, gain in data.get("gains", {}).items():
                gains[UNIT_CODES[unit]] = gain
            manners = np.array([MANNERS[each[0]] for each in spelled])
            rivalry = _rivalry(data, symbols, len(own), manners, overlaps=accepted.T @ accepted > 0)
        except KeyError as error:
            raise ModelError(f"The phones.toml of “{language}” names an unknown sound, {error}.") from error
        return cls(
            language=language,
            symbols=symbols,
            own_count=len(own),
            main_units=np.array([UNIT_CODES[each[0]] for each in spelled]),
            taught=taught,
            accepted=accepted,
            gains=gains,
            manners=manners,
            rivalry=rivalry,
            near_pairs=tuple((one, other) for pair in pairs for one, other in (pair, pair[::-1])),
            has_stress=bool(data.get("stress")),
            has_tones=bool(data.get("tones")),
        )

    @cached_property
    def overlaps(self) -> NDArray[np.bool_]:
        """(codes, codes): whether some unit passes for both sounds."""
        shared: NDArray[np.bool_] = self.accepted.T @ self.accepted > 0
        return shared

    @cached_property
    def codes(self) -> dict[str, int]:
        return {symbol: code for code, symbol in enumerate(self.symbols[: self.own_count])}

    @cached_property
    def is_vowel(self) -> NDArray[np.bool_]:
        vowels: NDArray[np.bool_] = self.manners == Manner.VOWEL
        return vowels

    @cached_property
    def log_priors(self) -> Floats:
        """(expected, heard): how likely a learner is to say each sound for each phone, against a near one."""
        priors: Floats = _LOG_PRIORS[self.rivalry]
        return priors

    def is_beside(self, neighbours: Integers) -> NDArray[np.bool_]:
        """(places, codes): whether a sound overlaps either of the (places, 2) `neighbours`, code 0 apart."""
        overlapping: NDArray[np.bool_] = self.overlaps[neighbours[:, 0]] | self.overlaps[neighbours[:, 1]]
        overlapping[:, 0] = False
        return overlapping

    def to_codes(self, phones: Iterable[str]) -> list[int]:
        return [self.codes[phone] for phone in phones]

    def can_score(self, script: Script) -> bool:
        """Whether every syllable of every accepted pronunciation has phones, and only these."""
        pronunciations = (each for word in script.words for each in word.pronunciations)
        syllables = (syllable for each in pronunciations for syllable in each.syllables)
        return all(each.phones and self.codes.keys() >= set(each.phones) for each in syllables)

    def name(self, code: int) -> tuple[str | None, str]:
        """A sound's `heard` and `heard_ipa`. English has no ARPAbet symbol for a foreign sound."""
        symbol = self.symbols[code]
        if self.language != "en" or not symbol:
            return symbol, symbol
        return (symbol, PHONES[symbol].ipa) if code < self.own_count else (None, symbol)


@cache
def inventory_of(language: str) -> PhoneInventory:
    """`language` is one of `CHECKED_LANGUAGES`."""
    return PhoneInventory.from_data(language, language_data(language, "phones"))


def _membership(sounds: list[list[str]]) -> Floats:
    matrix = np.zeros((len(UNITS), len(sounds)), np.float32)
    for code, units in enumerate(sounds):
        matrix[[UNIT_CODES[unit] for unit in units], code] = 1
    return matrix


def _rivalry(
    data: Mapping[str, Any],
    symbols: tuple[str, ...],
    own_count: int,
    manners: Integers,
    overlaps: NDArray[np.bool_],
) -> Integers:
    codes, is_vowel = {symbol: code for code, symbol in enumerate(symbols)}, manners == Manner.VOWEL
    rivalry = np.where(is_vowel[:, None] == is_vowel, Rivalry.OTHER, Rivalry.REMOTE)
    rivalry[:, 0], rivalry[:, own_count:] = Rivalry.DELETION, Rivalry.NEVER
    rivalry[overlaps] = Rivalry.NEVER
    for phone, rivals in data.get("rivals", {}).items():
        for code in (codes[rival] for rival in rivals.split()):
            rivalry[codes[phone], code] = Rivalry.NEAR if code < own_count else Rivalry.FOREIGN
    for first, second in (pair.split() for pair in data.get("near", ())):
        rivalry[codes[first], codes[second]] = rivalry[codes[second], codes[first]] = Rivalry.NEAR
    return rivalry
