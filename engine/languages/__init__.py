"""What Sayable knows about each language whose sounds it checks: one folder of data for each."""

import tomllib
from functools import cache
from pathlib import Path
from typing import Any

_ROOT = Path(__file__).parent

CHECKED_LANGUAGES: tuple[str, ...] = tuple(sorted(path.parent.name for path in _ROOT.glob("*/phones.toml")))
_CANTONESE = frozenset({"hk", "mo", "yue"})


def checked_language(tag: str) -> str | None:
    """The folder for a language tag, such as `es` for `es-MX`, or None where the sounds are not checked."""
    language, *rest = tag.lower().split("-")
    if language == "cmn":
        return "zh"
    if language == "zh" and not _CANTONESE.isdisjoint(rest):
        return None
    return language if language in CHECKED_LANGUAGES else None


@cache
def language_data(language: str, name: str) -> dict[str, Any]:
    """The contents of `<language>/<name>.toml`, shared between callers. Empty where there is no such file."""
    path = _ROOT / language / f"{name}.toml"
    return tomllib.loads(path.read_text(encoding="utf-8")) if path.is_file() else {}
