"""Choosing the language of the interface."""

from fastapi import APIRouter, Request, Response

from app.core.errors import Invalid
from app.core.translation.catalogue import languages
from app.web.shared.auth import OptionalUser
from app.web.shared.dependencies import FormLine
from app.web.shared.locales import set_language_cookie
from app.web.shared.rendering import local_path, see_other

router = APIRouter()


@router.post("/language")
def choose_language(
    request: Request, user: OptionalUser, language: FormLine = "", back: FormLine = "/"
) -> Response:
    if language not in languages():
        raise Invalid("Sayable does not have that language. Choose one from the list.")
    response = see_other(local_path(back))
    if user:  # Pupils share computers, so a user's choice is not left in the browser.
        user.locale = language
    else:
        set_language_cookie(request, response, language)
    return response
