"""Articulatory features, parsed from a description in the IPA chart's terms."""

from dataclasses import dataclass
from typing import Any

_HEIGHTS = {
    "close": 1.0,
    "near-close": 0.8,
    "close-mid": 0.65,
    "mid": 0.5,
    "open-mid": 0.35,
    "near-open": 0.15,
    "open": 0.0,
}
_BACKNESSES = {"front": 0.0, "near-front": 0.15, "central": 0.5, "near-back": 0.8, "back": 1.0}
_PLACES = "bilabial labiodental dental alveolar postalveolar retroflex palatal velar uvular glottal"
_MANNERS = "stop affricate fricative nasal lateral approximant tap trill"
_FLAGS = "rounded spread rhotic nasalised aspirated"
_TERMS: dict[str, tuple[str, Any]] = {
    **{term: ("height", value) for term, value in _HEIGHTS.items()},
    **{term: ("backness", value) for term, value in _BACKNESSES.items()},
    **{term: ("place", term) for term in _PLACES.split()},
    **{term: ("manner", term) for term in _MANNERS.split()},
    **{term: (term, True) for term in _FLAGS.split()},
    "voiced": ("voiced", True),
    "voiceless": ("voiced", False),
}


@dataclass(frozen=True)
class Articulation:
    """One position of the mouth.

    A consonant has `place` and `manner`. A vowel has `height` (0 open to 1 close) and `backness` (0 front to
    1 back).
    """

    manner: str = "vowel"
    place: str = ""
    voiced: bool = True
    height: float = 0.0
    backness: float = 0.0
    rounded: bool = False
    spread: bool = False
    rhotic: bool = False
    nasalised: bool = False
    aspirated: bool = False


def parse_articulations(description: str) -> tuple[Articulation, ...]:
    """The positions in a description such as `voiceless velar fricative` or `open central > close front`.

    Raises KeyError for an unknown term.
    """
    steps = (step.split() for step in description.split(">"))
    return tuple(Articulation(**dict(_TERMS[term] for term in terms)) for terms in steps if terms)
