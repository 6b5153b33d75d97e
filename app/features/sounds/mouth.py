"""Drawing an articulatory posture as SVG paths: a midsagittal section, and the lips from the front."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from math import atan2, degrees

from app.features.sounds.posture import Point, Posture

_SKULL = (
    (84, -20), (80, 14), (64, 46), (36, 80), (31, 94), (44, 99), (62, 86), (92, 66), (140, 56), (196, 62),
    (238, 86), (254, 126), (255, 190), (255, 260), (255, 340),
)  # fmt: skip
_ROOF = ((90, 138), (104, 132), (118, 119), (140, 110), (170, 107), (198, 113))
_NOSE_FLOOR = ((198, 95), (150, 90), (100, 92), (72, 102))
_VELUM_RAISED = ((222, 121), (238, 134), (247, 148), (254, 140), (256, 118), (232, 103))
_VELUM_LOWERED = ((215, 125), (225, 145), (231, 164), (238, 152), (235, 126), (220, 105))
_THROAT = ((240, 268), (240, 236))
_LIPS_FORWARD = {"rounded": 11, "pushed": 8, "spread": -3}


@dataclass(frozen=True)
class SideView:
    """SVG paths of the midsagittal section. `airflows` has each path with its arrowhead's transform."""

    skull: str
    palate: str
    jaw: str
    tongue: str
    tongue_top: str
    teeth: str
    airflows: tuple[tuple[str, str], ...]


@dataclass(frozen=True)
class FrontView:
    """SVG paths of the lips.

    In a box of 120 by 90 around the origin. The teeth end at `upper_teeth` and begin at `lower_teeth`.
    """

    lips: str
    opening: str
    upper_teeth: float
    lower_teeth: float


def side_view(posture: Posture) -> SideView:
    drop = posture.jaw
    ways = [posture, replace(posture, air="nose")] if posture.air == "both" else [posture]
    return SideView(
        skull=f"{_spline_path(_SKULL)}H340V-20Z",
        palate=_spline_path(_palate(posture), closed=True),
        jaw=f"{_spline_path(_jaw(posture))}Z",
        tongue=_spline_path(_tongue(posture), closed=True),
        tongue_top=_spline_path(posture.tongue),
        teeth=f"M76 128Q72 144 77 158Q87 148 91 132ZM84 {162 + drop}Q80 {176 + drop} 86 {190 + drop}"
        f"L99 {186 + drop}Q94 {171 + drop} 84 {162 + drop}Z",
        airflows=tuple(_with_arrowhead(_airflow_path(way)) for way in ways),
    )


def _with_arrowhead(air: Sequence[Point]) -> tuple[str, str]:
    (before_x, before_y), (x, y) = air[-2:]
    angle = degrees(atan2(y - before_y, x - before_x))
    return _spline_path(air), f"translate({x:.0f} {y:.0f}) rotate({angle:.0f})"


def front_view(posture: Posture) -> FrontView:
    """Draw the lips. The opening has half-width `half`, and extends `up` and `down` from the middle."""
    gap = 5 + 0.62 * posture.jaw
    half, up, down = {
        "relaxed": (33, gap, gap),
        "spread": (44, 0.85 * gap, 0.95 * gap),
        "rounded": (3 + 0.9 * gap, gap, gap),
        "pushed": (21, 11, 11),
        "closed": (36, 0, 0),
        "bitten": (33, 9, 3),
    }[posture.lips]
    is_round = posture.lips in ("rounded", "pushed")
    wide, top = half + (14 if is_round else 8), -up - 12
    bottom = down + (6 if posture.lips == "bitten" else 14)
    # A round mouth's outline leaves its corners upright, and a wide one's comes to a point.
    lean = 1.0 if is_round else 0.55
    apart = 0.5 * posture.jaw
    return FrontView(
        lips=f"M{-wide} 0C{-wide * lean} {top * 0.6} {-wide * 0.45} {top - 4} 0 {top + 2}"
        f"C{wide * 0.45} {top - 4} {wide * lean} {top * 0.6} {wide} 0"
        f"C{wide * lean} {bottom * 1.33} {-wide * lean} {bottom * 1.33} {-wide} 0Z",
        opening=f"M{-half} 0C{-half * lean} {-up * 1.33} {half * lean} {-up * 1.33} {half} 0"
        f"C{half * lean} {down * 1.33} {-half * lean} {down * 1.33} {-half} 0Z",
        upper_teeth=down + 2 if posture.lips == "bitten" else -up if posture.lips == "rounded" else -apart,
        lower_teeth=down + 2 if posture.lips in ("bitten", "rounded") else 1.3 * apart,
    )


def _palate(posture: Posture) -> list[Point]:
    """Outline of the upper lip, hard palate and velum, which is lowered for a nasal."""
    out = _LIPS_FORWARD.get(posture.lips, 0)
    low = {"closed": 155, "bitten": 146, "rounded": 152}.get(posture.lips, 150)
    lip = ((59, 110), (55 - out / 2, 126), (47 - out, low - 10), (55 - out, low), (69, low - 3), (77, 134))
    velum = _VELUM_LOWERED if posture.air in ("nose", "both") else _VELUM_RAISED
    return [*lip, *_ROOF, *velum, *_NOSE_FLOOR]


def _jaw(posture: Posture) -> list[Point]:
    """Outline from the neck, round the chin and lower lip, under the tongue and down the trachea."""
    drop, out = posture.jaw, _LIPS_FORWARD.get(posture.lips, 0)
    top = {"closed": 153, "rounded": 159 + drop * 0.6}.get(posture.lips, 163 + drop)
    lip: Sequence[Point] = ((51 - out, top + 12), (58 - out, top), (72, top + 4), (82, 184 + drop))
    if posture.lips == "bitten":
        lip = ((60, 174), (66, 160), (79, 157), (83, 184))
    chin = ((150, 262 + drop / 2), (92, 250 + drop), (64, 230 + drop), (65 - out / 3, 197 + drop))
    floor = ((100, 188 + drop), (150, 204 + drop), (208, 226), (222, 250), (222, 290), (222, 340))
    return [(176, 340), (172, 292), *chin, *lip, *floor]


def _tongue(posture: Posture) -> list[Point]:
    (tip_x, tip_y), (blade_x, blade_y) = posture.tongue[:2]
    drop = posture.jaw
    # A raised tip stands on a stem, and a level one lies over the teeth.
    is_raised = tip_y < 155 and blade_y < 150
    under = (tip_x - 6, tip_y + 12) if is_raised else (tip_x - 2, tip_y + 7)
    stem = (max(tip_x, 110) if is_raised else max(blade_x - 10, 104), max(under[1] + 8, 178 + drop))
    return [*posture.tongue, (216, 244), (170, 238 + drop / 2), (118, 214 + drop), stem, under]


def _airflow_path(posture: Posture) -> list[Point]:
    """Centre line of the airflow, up to the closure if there is one."""
    root = ((posture.tongue[-1][0] + 255) / 2, 204)
    if posture.air == "nose":
        return [*_THROAT, root, (246, 160), (242, 116), (214, 85), (150, 73), (96, 80), (62, 97), (42, 116)]
    if posture.focus and posture.air == "stopped" and posture.focus[0] > _ROOF[-2][0]:
        return [*_THROAT, root, (239, 172), (231, 147)]
    roof = [*_ROOF, *_VELUM_RAISED[:2]]
    inside = [
        (x, (_interpolate_y(roof, x) + _interpolate_y(posture.tongue, x)) / 2)
        for x in (204, 176, 148, 122, 102)
    ]
    way = [*_THROAT, root, ((posture.tongue[-2][0] + 250) / 2, 162), *inside]
    if posture.focus and posture.air == "stopped":
        return [point for point in way if point[0] > posture.focus[0] + 16]
    between = 155 + (0 if posture.lips == "bitten" else 0.4 * posture.jaw)
    if posture.tongue[0][0] < 80:  # The tongue is between the teeth, and the air passes over it.
        between = 155
    return [*way, (80, between + 2), (54, between), (22, between)]


def _interpolate_y(line: Sequence[Point], x: float) -> float:
    """A polyline's y at `x`. In front of the tongue tip it slopes down towards the teeth."""
    for (left, left_y), (right, right_y) in pairwise(line):
        if left <= x <= right:
            return left_y + (right_y - left_y) * (x - left) / (right - left)
    return line[0][1] + 0.8 * (line[0][0] - x)


def _spline_path(points: Sequence[Point], *, closed: bool = False) -> str:
    """A Catmull-Rom spline through the points, as cubic Béziers."""
    p = [complex(*point) for point in points]
    p = [p[-1], *p, p[0], p[1]] if closed else [p[0], *p, p[-1]]
    path = f"M{p[1].real:.0f} {p[1].imag:.0f}"
    for before, start, end, after in zip(p, p[1:], p[2:], p[3:], strict=False):
        controls = (start + (end - before) / 6, end - (after - start) / 6, end)
        path += "C" + " ".join(f"{point.real:.1f} {point.imag:.1f}" for point in controls)
    return f"{path}Z" if closed else path
