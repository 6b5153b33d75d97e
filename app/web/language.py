"""Setting the language for a request."""

from fastapi import Request

from app.accounts.access import Anyone
from app.translation import set_language
from app.translation.choice import language_of


async def use_language(request: Request, _user: Anyone) -> None:
    """A dependency of every page. It is async so that the route's thread inherits what it sets."""
    request.state.language = language_of(request)
    set_language(request.state.language)
