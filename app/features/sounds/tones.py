"""A tone's pitch shape as an SVG path."""

_LEVELS = "˥˦˧˨˩"
"""Chao's tone letters, from high to low."""
_NEUTRAL = "˧"


def tone_path(letters: str) -> str:
    """The path for IPA tone letters, in a box of 60 by 48. The neutral tone is short."""
    heights = [4 + 10 * _LEVELS.index(letter) for letter in letters]
    heights *= 2 if len(heights) == 1 else 1
    left, width = (26, 8) if letters == _NEUTRAL else (6, 48)
    step = width / (len(heights) - 1)
    return "M" + "L".join(f"{left + step * place:g} {height}" for place, height in enumerate(heights))
