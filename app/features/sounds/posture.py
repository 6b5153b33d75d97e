"""Articulatory postures, derived from a sound's features.

Points are in the side view's 320 by 320 box: the face looks left, and y grows downwards.
"""

from dataclasses import dataclass, replace
from math import exp
from typing import Literal, TypeAlias

from app.features.sounds.articulation import Articulation

Point: TypeAlias = tuple[float, float]
Lips: TypeAlias = Literal["relaxed", "spread", "rounded", "pushed", "closed", "bitten"]

# Each line is the tongue's top from its tip to its root. Where it touches, it reaches into the roof.
_AT_REST = ((101, 171), (118, 160), (146, 152), (178, 151), (208, 168), (222, 210))
_TONGUES: dict[str, tuple[Point, ...]] = {
    "bilabial": _AT_REST,
    "labiodental": _AT_REST,
    "glottal": _AT_REST,
    "dental": ((66, 163), (100, 156), (140, 150), (176, 149), (206, 166), (220, 210)),
    "alveolar": ((99, 134), (118, 138), (146, 146), (178, 148), (207, 166), (220, 210)),
    "postalveolar": ((105, 146), (121, 120), (148, 126), (180, 140), (207, 164), (219, 210)),
    "retroflex": ((122, 124), (137, 122), (154, 146), (184, 150), (211, 166), (224, 210)),
    "palatal": ((102, 168), (119, 140), (148, 119), (178, 123), (201, 156), (209, 210)),
    "velar": ((106, 174), (126, 162), (156, 141), (194, 113), (222, 134), (226, 206)),
    "uvular": ((110, 176), (132, 168), (166, 154), (204, 134), (232, 146), (234, 206)),
}
_RETROFLEX = ((128, 129), (141, 131), (156, 150), (186, 150), (213, 166), (229, 210))
_BUNCHED = ((120, 152), (137, 137), (160, 134), (188, 146), (214, 170), (233, 210))
_LATERAL = ((100, 133), (114, 137), (142, 158), (178, 158), (211, 166), (227, 210))
_SIBILANT_GAP = 10
"""Offset of a sibilant's constriction from the matching stop's closure."""
_CONSTRICTIONS: dict[str, Point] = {
    "bilabial": (58, 153),
    "labiodental": (77, 157),
    "dental": (76, 159),
    "alveolar": (103, 135),
    "postalveolar": (120, 122),
    "retroflex": (130, 120),
    "palatal": (150, 114),
    "velar": (200, 116),
    "uvular": (230, 138),
    "glottal": (238, 288),
}
_JAWS = {"bilabial": 0, "labiodental": 0, "dental": 10, "glottal": 12, "velar": 8, "uvular": 12}
_WIDEST_JAW = 26


@dataclass(frozen=True)
class Posture:
    """Articulator positions. `jaw` is the jaw opening, and `focus` the constriction to highlight."""

    tongue: tuple[Point, ...]
    jaw: float
    lips: Lips
    air: Literal["flows", "stopped", "nose", "both"] = "flows"
    focus: Point | None = None


def posture_of(mouth: Articulation) -> Posture:
    return _vowel(mouth) if mouth.manner == "vowel" else _consonant(mouth)


def is_rhotic(mouth: Articulation) -> bool:
    return mouth.rhotic or (mouth.manner, mouth.place) == ("approximant", "postalveolar")


def is_labial_glide(mouth: Articulation) -> bool:
    return (mouth.manner, mouth.place) == ("approximant", "bilabial")


def _vowel(phone: Articulation) -> Posture:
    height, backness = phone.height, phone.backness
    jaw = 5 + (_WIDEST_JAW - 5) * (1 - height)
    if is_rhotic(phone):
        return Posture(_BUNCHED, jaw / 2, "relaxed")
    # The tongue is a hump on a floor that sinks with the jaw. It is highest where the vowel chart says.
    floor, peak_x, peak_y = 168 + jaw, 146 + 48 * backness, 168 - (46 - 10 * backness) * height
    tip_x = 101 + 12 * backness
    top = [
        (x, floor - (floor - peak_y) * exp(-(((x - peak_x) / 52) ** 2)))
        for x in (tip_x + 18, 146 + 12 * backness, 176 + 12 * backness, 200 + 16 * backness)
    ]
    root_x = 208 + 12 * backness + (1 - height) * (8 + 14 * backness)
    lips: Lips = "rounded" if phone.rounded else "spread" if phone.spread else "relaxed"
    return Posture(
        ((tip_x, floor - 2), *top, (root_x, 212)), jaw, lips, "both" if phone.nasalised else "flows"
    )


def _consonant(phone: Articulation) -> Posture:
    place = phone.place
    posture = Posture(_TONGUES[place], _JAWS.get(place, 4), "relaxed", focus=_CONSTRICTIONS[place])
    if is_rhotic(phone):
        return replace(posture, tongue=_RETROFLEX, jaw=7, lips="pushed", focus=(130, 124))
    if is_labial_glide(phone):  # /w/ is /u/ with tighter lips.
        return replace(_vowel(Articulation(height=1, backness=1, rounded=True)), jaw=3, focus=(48, 155))
    lips: dict[str, Lips] = {
        "bilabial": "closed",
        "labiodental": "bitten",
        "postalveolar": "pushed",
        "palatal": "spread",
    }
    posture = replace(posture, lips="rounded" if phone.rounded else lips.get(place, "relaxed"))
    if phone.manner == "lateral" and place == "alveolar":
        return replace(posture, tongue=_LATERAL, jaw=10)
    if phone.manner == "fricative" and place in ("alveolar", "postalveolar", "retroflex"):
        lowered = tuple((x + _SIBILANT_GAP / 2, y + _SIBILANT_GAP) for x, y in posture.tongue[:2])
        return replace(posture, tongue=(*lowered, *posture.tongue[2:]), jaw=0)
    if phone.manner == "fricative" and place == "velar":
        lowered = tuple((x, y + _SIBILANT_GAP) for x, y in posture.tongue[3:5])
        return replace(posture, tongue=(*posture.tongue[:3], *lowered, posture.tongue[5]))
    if phone.manner in ("stop", "affricate", "nasal"):
        return replace(posture, air="nose" if phone.manner == "nasal" else "stopped")
    return posture
