"""Interface translation with gettext. It imports nothing of the web stack.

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
    """Set the language for the rest of this async task, and for threads that copy its context."""
    _language.set(language)


def _(message: str, /, **values: object) -> str:
    return catalogue(current_language()).texts.gettext(message) % values


def ngettext(one: str, many: str, number: int, /, **values: object) -> str:
    """Translate a plural message. `number` selects the form, and fills `%(num)s`."""
    return catalogue(current_language()).texts.ngettext(one, many, number) % {"num": number, **values}


def N_(message: str) -> str:
    """Mark a message for extraction without translating it. `translated` translates it later."""
    return message


def translated(text: object) -> str:
    """Translate an already formatted English message, such as an error. Unknown text is unchanged."""
    return catalogue(current_language()).translate_formatted(str(text))
