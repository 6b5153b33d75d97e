"""The service worker and its offline page. Both are the same for everyone, as a browser keeps them."""

from fastapi import APIRouter, Response
from fastapi.responses import FileResponse, HTMLResponse

from app.core.resources import STATIC
from app.core.translation import in_language
from app.core.translation.catalogue import ENGLISH, languages
from app.web.shared.dependencies import QueryLine
from app.web.shared.templating import is_translated, templates

router = APIRouter()


@router.get("/service-worker.js")
def service_worker() -> Response:
    """A worker controls only the addresses below its own, so it cannot be served from `/static`."""
    return FileResponse(STATIC / "js" / "service-worker.js", media_type="text/javascript")


@router.get("/offline")
def offline_page(language: QueryLine = ENGLISH) -> Response:
    if language not in languages() or not is_translated("offline.html", language):
        language = ENGLISH
    with in_language(language):
        return HTMLResponse(templates.get_template("offline.html").render(language=language))
