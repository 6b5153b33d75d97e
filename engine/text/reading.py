"""Written text to a Script."""

import re
from collections.abc import Sequence

from engine.errors import Refusal
from engine.text.dictionary import look_up
from engine.text.phones import PHONES, bare, is_vowel
from engine.text.script import Pronunciation, Script, SpokenSyllable, WrittenWord


def _pronounce(text: str, phones: Sequence[str]) -> Pronunciation:
    cuts = [0, *[max(i - (not is_vowel(phones[i - 1])), 0) for i, p in enumerate(phones) if is_vowel(p)][1:]]
    parts = [phones[a:b] for a, b in zip(cuts, [*cuts[1:], len(phones)], strict=True)]
    size = len(text) / len(parts)
    return Pronunciation(
        tuple(
            SpokenSyllable(
                text[round(i * size) : round((i + 1) * size)],
                tuple(map(bare, part)),
                tuple(PHONES[bare(p)].ipa for p in part),
                next((int(p[-1]) for p in part if p[-1].isdigit()), 0),
            )
            for i, part in enumerate(parts)
        )
    )


def read_text(
    text: str,
    *,
    language: str = "en",
    phones: Sequence[Sequence[str] | None] | None = None,
    max_words: int = 300,
) -> Script:
    found = list(re.finditer(r"\w+(?:['-]\w+)*", text))
    if len(found) > max_words:
        raise Refusal("too_long", f"The text has more than {max_words} words.")
    if not found or (phones is not None and len(phones) != len(found)):
        raise Refusal("bad_text", "The text has no words, or its phones do not match them.")
    words = []
    for match, fixed in zip(found, phones or [None] * len(found), strict=True):
        readings = [fixed] if fixed else look_up(match[0])
        if not readings:
            raise Refusal("bad_text", f"The dictionary lacks “{match[0]}”.")
        words.append(WrittenWord(match[0], match.start(), tuple(_pronounce(match[0], r) for r in readings)))
    return Script(text, language, tuple(words), text.lower())
