"""Parts of a text that are shown and not read: stage directions in square brackets, and footnote marks."""

import regex

_SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹"
# “[T]he” is a word, and the superscripts in km² and 10³ are read.
_ASIDE = regex.compile(
    rf"""(?<=\[) [^\[\]\n]{{1,200}} (?=\](?!\p{{L}})) | (?<=\[) \d+ (?=\])
    | (?<=[\p{{L}}\d][.,;:!?”’")\]]{{1,2}}) [{_SUPERSCRIPTS}]+""",
    regex.X,
)
_MARK_ON_WORD = regex.compile(rf"(?<=\p{{L}}{{3}})[{_SUPERSCRIPTS}]+|(?<=\p{{L}})[¹⁰⁴⁵⁶⁷⁸⁹]+")


def blank_asides(text: str, *, is_english: bool) -> str:
    """`text` with spaces in place of its asides, so that offsets stay. A text of asides alone is unchanged.

    Only in English is a superscript on a word a footnote's mark. Elsewhere it may be a tone.
    """
    if text.isascii() and "[" not in text:
        return text
    blanked = _ASIDE.sub(_spaces, text)
    blanked = _MARK_ON_WORD.sub(_spaces, blanked) if is_english else blanked
    return blanked if any(map(str.isalnum, blanked)) else text


def _spaces(aside: regex.Match[str]) -> str:
    return " " * len(aside[0])
