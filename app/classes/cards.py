"""What a class is handed on paper or shown on a screen: sign-in cards and QR codes."""

from dataclasses import dataclass

import segno
from markupsafe import Markup


@dataclass(frozen=True)
class Card:
    """It exists only in the answer to the request that made its password."""

    name: str
    username: str
    password: str


def qr_code(address: str) -> Markup:
    """An inline SVG. It is dark on white in either theme, which is what cameras read best."""
    code = segno.make_qr(address, error="m")
    return Markup(code.svg_inline(omitsize=True, light="#fff", svgclass=None, lineclass=None))
