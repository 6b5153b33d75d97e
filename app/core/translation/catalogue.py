"""Message catalogues, loaded straight from PO files so that no compiled copy can go stale."""

import io
import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from gettext import GNUTranslations, NullTranslations
from pathlib import Path

ENGLISH = "en"
FOLDER = Path(__file__).with_name("catalogues")
PLACEHOLDER = re.compile(r"%\((\w+)\)[sd]")
PREFORMATTED_COMMENT = "An error or a warning."
"""PO comment on a message that may be translated after its placeholders were filled."""


@dataclass(frozen=True)
class Catalogue:
    """One language's translations. `known` holds the msgids, and `patterns` matches formatted ones."""

    texts: NullTranslations
    known: frozenset[str]
    patterns: Mapping[re.Pattern[str], str]

    def translate_formatted(self, text: str) -> str:
        """Translate a text whose placeholders are already filled.

        The engine knows nothing of gettext, and its messages are stored in English with each result.
        """
        if (message := text.replace("%", "%%")) in self.known:
            return self.texts.gettext(message) % {}
        for pattern, message in self.patterns.items():
            if found := pattern.fullmatch(text):
                return self.texts.gettext(message) % found.groupdict()
        return text


@cache
def languages() -> tuple[str, ...]:
    """The tags of the interface's languages, such as `zh-Hans`."""
    return (ENGLISH, *sorted(path.stem.replace("_", "-") for path in FOLDER.glob("*.po")))


def path_of(language: str) -> Path:
    return FOLDER / f"{language.replace('-', '_')}.po"


@cache
def catalogue(language: str) -> Catalogue:
    if language == ENGLISH:
        return Catalogue(NullTranslations(), frozenset(), {})
    from babel.messages import mofile, pofile  # The terminal is always in English, and need not load these.

    with path_of(language).open("rb") as file:
        messages = pofile.read_po(file, abort_invalid=True)
    compiled = io.BytesIO()
    mofile.write_mo(compiled, messages)
    compiled.seek(0)
    done = [m for m in messages if m.id and m.string and all(m.string) and not m.fuzzy]
    finished = sorted(
        (m.id for m in done if isinstance(m.id, str) and PREFORMATTED_COMMENT in m.auto_comments), key=len
    )
    return Catalogue(
        GNUTranslations(compiled),
        frozenset(m.id if isinstance(m.id, str) else m.id[0] for m in done),
        # The longest says the most, so it is tried first.
        {_pattern(message): message for message in reversed(finished) if PLACEHOLDER.search(message)},
    )


def _pattern(message: str) -> re.Pattern[str]:
    pattern, seen = "", set()
    for place, part in enumerate(PLACEHOLDER.split(message)):
        if place % 2 == 0:
            pattern += re.escape(part.replace("%%", "%"))
        else:
            pattern += f"(?P={part})" if part in seen else f"(?P<{part}>.*?)"
            seen.add(part)
    return re.compile(pattern, re.DOTALL)
