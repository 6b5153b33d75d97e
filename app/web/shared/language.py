"""The dependency that activates the request's interface language."""

from fastapi import Request

from app.core.translation import set_language
from app.web.shared.auth import OptionalUser
from app.web.shared.locales import negotiate_language


async def use_language(request: Request, _user: OptionalUser) -> None:
    """Set the language for gettext. It is async so that the route's thread inherits the context variable."""
    request.state.language = negotiate_language(request)
    set_language(request.state.language)
