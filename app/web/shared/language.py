"""Setting the language for a request."""

from fastapi import Request

from app.core.translation import set_language
from app.web.shared.auth import Anyone
from app.web.shared.locales import language_of


async def use_language(request: Request, _user: Anyone) -> None:
    """A dependency of every page. It is async so that the route's thread inherits what it sets."""
    request.state.language = language_of(request)
    set_language(request.state.language)
