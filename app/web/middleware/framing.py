"""Which sites may frame a page."""

from anyio import to_thread
from fastapi import Request

from app.core.database import TRANSIENT_ERRORS
from app.features.lti import platforms
from app.web.shared.cookies import FRAME_COOKIE, is_framed
from app.web.shared.dependencies import context_of


async def framing_origins(request: Request) -> list[str]:
    """The registered platforms' origins, for a page that may be in a frame. No admin page ever may."""
    path = request.scope["path"]
    may_be_framed = is_framed(request) or FRAME_COOKIE in request.cookies or path.startswith("/lti/")
    if not may_be_framed or path.startswith("/admin"):
        return []
    return await to_thread.run_sync(_registered_origins, request)


def _registered_origins(request: Request) -> list[str]:
    try:
        with context_of(request).transactions() as db:
            return platforms.all_origins(db)
    except TRANSIENT_ERRORS:
        return []
