"""Localised display names of first languages."""

from functools import cache

from babel import Locale

from app.core.translation import N_, current_language, translated

# Babel knows these by other names, or by none.
_NAME_OVERRIDES = {"mandarin": N_("Mandarin"), "cantonese": N_("Cantonese"), "bengali": N_("Bengali")}


def language_label(name: str) -> str:
    """Translate a lower-case English language name for the reader, falling back to English."""
    if name in _NAME_OVERRIDES:
        return translated(_NAME_OVERRIDES[name])
    label = Locale.parse(current_language().replace("-", "_")).languages.get(_codes().get(name, ""))
    return label[0].upper() + label[1:] if label else name.title()


@cache
def _codes() -> dict[str, str]:
    return {name.lower(): code for code, name in Locale("en").languages.items()}
