"""Choosing the language of the interface."""

import re

from fastapi import APIRouter, Request, Response

from app.core.errors import Invalid
from app.core.translation.catalogue import languages
from app.web.shared.auth import Anyone
from app.web.shared.dependencies import Line
from app.web.shared.locales import remember
from app.web.shared.pages import see_other

router = APIRouter()


@router.post("/language")
def choose_language(request: Request, user: Anyone, language: Line = "", back: Line = "/") -> Response:
    if language not in languages():
        raise Invalid("Sayable does not have that language. Choose one from the list.")
    response = see_other(back if re.fullmatch(r"/(?!/)[^\\\s]*", back) else "/")
    if user:  # Pupils share computers, so a member's choice is not left in the browser.
        user.locale = language
    else:
        remember(request, response, language)
    return response
