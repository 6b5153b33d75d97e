"""The Jinja environment, with its globals and filters."""

from collections.abc import Iterable, MutableMapping
from datetime import date, datetime
from functools import cache
from typing import Any
from zoneinfo import ZoneInfo

from babel import Locale
from babel.dates import format_skeleton
from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from app.core.resources import TEMPLATES
from app.core.translation import N_, current_language, translated
from app.core.translation.catalogue import ENGLISH, catalogue
from app.core.translation.extraction import extract_from_template
from app.features.lessons import writing
from app.features.practice.feedback import WORDS_IN_A_BATCH
from app.features.practice.pitch import pitch_path
from app.features.practice.romanisation import with_romanisation
from app.features.sounds.contrast import contrast_between, contrast_of
from app.features.sounds.guide import sound_of, sounds_of
from app.features.sounds.tones import tone_path
from app.models.accounts import User
from app.web.shared.stale_forms import state_fingerprint
from engine.api.languages import CHECKED_LANGUAGES
from engine.api.text import PHONES, is_right_to_left
from engine.result import verdict_for


def language_name(tag: str) -> str:
    if current_language() == ENGLISH:
        return writing.language_name(tag)
    language, _, rest = tag.partition("-")
    name = _locale().languages.get(language)
    if name is None:
        return writing.language_name(tag)
    detail = _locale().territories.get(rest) or _locale().scripts.get(rest) or rest
    return f"{name[0].upper()}{name[1:]}{f' ({detail})' if detail else ''}"


def day(when: date, skeleton: str = "MMMd") -> str:
    """Format a date in the interface language. `skeleton` is a CLDR date skeleton."""
    return format_skeleton(skeleton, when, locale=_locale())


def school_time(at: datetime, zone: ZoneInfo, *, year: bool = False) -> str:
    """Format a time in the school's time zone, not the browser's."""
    local = at.astimezone(zone)
    skeleton = "yMMMd" if year else "MMMEd"
    return f"{day(local.date(), skeleton)}, {local:%H:%M}{' UTC' if zone.key == 'UTC' else ''}"


def name_among(person: User, others: Iterable[User]) -> str:
    """A person's name, with their username if one of `others` has the same name."""
    name = person.name.casefold()
    has_namesake = any(each.id != person.id and each.name.casefold() == name for each in others)
    return f"{person.name} ({person.username})" if has_namesake else person.name


@cache
def is_translated(template: str, language: str) -> bool:
    """Whether all of a template's messages are translated. If not, the whole page is shown in English."""
    messages = {message.id for message in extract_from_template(TEMPLATES / template)}
    return bool(messages) and messages <= catalogue(language).known


def _locale() -> Locale:
    return Locale.parse(current_language(), sep="-")


def _gettext(message: str, /, **values: object) -> Markup:
    """Jinja's `_`, without the three calls through the context that it makes for each message."""
    text = catalogue(current_language()).texts.gettext(message)
    return Markup(text) % values if values else Markup(text % ())


class _FlatEnvironment(Environment):
    def make_globals(self, d: MutableMapping[str, Any] | None) -> MutableMapping[str, Any]:
        """A plain dictionary, as Jinja copies the globals for every import and include."""
        return {**self.globals, **(d or {})}


templates = _FlatEnvironment(
    loader=FileSystemLoader(TEMPLATES),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    extensions=["jinja2.ext.i18n"],
)
templates.policies["ext.i18n.trimmed"] = True
templates.install_gettext_callables(  # type: ignore[attr-defined]
    lambda message: catalogue(current_language()).texts.gettext(message),
    lambda one, many, number: catalogue(current_language()).texts.ngettext(one, many, number),
    newstyle=True,
)
templates.globals.update(
    CHECKED_LANGUAGES=CHECKED_LANGUAGES,
    LANGUAGES=writing.LANGUAGES,
    N_=N_,
    _=_gettext,
    PHONES=PHONES,
    WORDS_IN_A_BATCH=WORDS_IN_A_BATCH,
    contrast_between=contrast_between,
    contrast_of=contrast_of,
    is_right_to_left=is_right_to_left,
    is_tonal=writing.is_tonal,
    language_name=language_name,
    language_names=lambda: {tag: language_name(tag) for tag in writing.LANGUAGES},
    pitch_path=pitch_path,
    state_fingerprint=state_fingerprint,
    sound_of=sound_of,
    sounds_of=sounds_of,
    tone_path=tone_path,
    verdict_for=verdict_for,
    with_romanisation=with_romanisation,
)
templates.filters.update(
    day=day,
    name_among=name_among,
    school_time=school_time,
    shown=writing.display_text,
    size_class=writing.size_class,
    translated=translated,
)
