"""The interface in the visitor's language, with gettext. It imports nothing of the web stack.

Placeholders are written `%(name)s` in Python, templates and scripts alike, and a percent sign is `%%`.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from app.core.translation.catalogue import ENGLISH, catalogue

__all__ = ["N_", "_", "current_language", "in_language", "ngettext", "set_language", "translated"]

_language: ContextVar[str] = ContextVar("language", default=ENGLISH)
current_language = _language.get


@contextmanager
def in_language(language: str) -> Iterator[None]:
    token = _language.set(language)
    try:
        yield
    finally:
        _language.reset(token)


def set_language(language: str) -> None:
    """For the rest of this task, and for the threads that it hands work to."""
    _language.set(language)


def _(message: str, /, **values: object) -> str:
    return catalogue(current_language()).texts.gettext(message) % values


def ngettext(one: str, many: str, number: int, /, **values: object) -> str:
    """`number` chooses the form, and fills `%(num)s`."""
    return catalogue(current_language()).texts.ngettext(one, many, number) % {"num": number, **values}


def N_(message: str) -> str:
    """Mark a text that is written before the reader's language is known. `translated` translates it later."""
    return message


def translated(text: object) -> str:
    """A finished English text, such as an error or a stored warning, or the same text if it is not known."""
    return catalogue(current_language()).of_finished(str(text))
