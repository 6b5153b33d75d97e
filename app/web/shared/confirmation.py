"""Asking before a loss that only the server can foresee."""

import hashlib
from urllib.parse import urlsplit

from fastapi import Request, Response

from app.web.shared.idempotency import FORM_ID_FIELD
from app.web.shared.rendering import local_path, render

_FIELD = "confirmed_loss"


class UnconfirmedLoss(Exception):
    """Rolls the request back, and shows the question instead."""

    def __init__(self, question: str, button: str) -> None:
        self.question, self.button = question, button


def ask_first(request: Request, question: str, button: str) -> None:
    """Return once the user has agreed to `question`. Until then, end the request with a page that asks.

    Its `button` sends the same fields again, except files. A question that has changed meanwhile, as in the
    number of recordings, is asked again. A program, which sends no `form_id`, is not asked.
    """
    form = request.state.form
    if form.get(FORM_ID_FIELD) and _answer(question) not in form.getlist(_FIELD):
        raise UnconfirmedLoss(question, button)


def question_page(request: Request, loss: UnconfirmedLoss) -> Response:
    fields = [(name, value) for name, value in request.state.form.multi_items() if isinstance(value, str)]
    return render(
        request,
        "confirm.html",
        status_code=409,
        loss=loss,
        fields=[*fields, (_FIELD, _answer(loss.question))],
        back=local_path(urlsplit(request.headers.get("referer", "")).path),
    )


def _answer(question: str) -> str:
    return hashlib.sha256(question.encode()).hexdigest()[:12]
