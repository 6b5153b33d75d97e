"""View models for printed sign-in cards and class invitations, with their QR codes."""

from collections.abc import Sequence
from dataclasses import dataclass
from urllib.parse import urlencode

import segno
from fastapi import Request, Response
from markupsafe import Markup

from app.features.classes.cards import SignInCard
from app.models.classes import SchoolClass
from app.web.shared.rendering import render

_LOOPBACK_HOSTS = ("localhost", "127.0.0.1", "::1")


@dataclass(frozen=True)
class ServerAddress:
    """The server's base URL as the teacher's browser sees it. Learners are assumed to use the same."""

    address: str
    is_local: bool

    def qr_code(self, path: str, **query: str) -> Markup:
        """An inline SVG. It is dark on white in either theme, which is what cameras read best."""
        code = segno.make_qr(f"{self.address}{path}?{urlencode(query)}".rstrip("?"), error="m")
        return Markup(code.svg_inline(omitsize=True, light="#fff", svgclass=None, lineclass=None))


def server_address(request: Request) -> ServerAddress:
    return ServerAddress(str(request.base_url).rstrip("/"), request.url.hostname in _LOOPBACK_HOSTS)


def cards_page(request: Request, school_class: SchoolClass, cards: Sequence[SignInCard]) -> Response:
    return render(
        request, "classes/cards.html", school_class=school_class, cards=cards, site=server_address(request)
    )
