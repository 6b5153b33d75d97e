"""The everyday vocabulary that feedback may name, with its inflections."""

import re
import tomllib
from collections.abc import Iterator
from pathlib import Path

from engine.text.connected_speech import PhoneticContext, american_variants
from engine.text.lexicon import is_listed, pronounce
from engine.text.phones import nuclei
from engine.variants.phone_warping import PhoneCodes, codes_of

_SUFFIXES = {
    "plain": (),
    "strong_verbs": ("s", "ing"),
    "verbs": ("s", "ed", "ing"),
    "adjectives": ("er", "est"),
    "nouns": ("s",),
}
_EXCLUDED = frozenset({
    "wetter", "wettest", "stiffer", "stiffest", "thicker", "thickest", "elfs", "scarfs", "loafs", "hoofs",
    "odder", "iller", "tamer", "fainter", "vets", "dens", "teaser", "licks", "licked", "licking",
})  # fmt: skip
"""Generated inflections that are rude or rare."""


def everyday_words() -> list[str]:
    """The vocabulary, with all stems before any inflected form."""
    groups = tomllib.loads(Path(__file__).with_name("everyday.toml").read_text(encoding="utf-8"))
    stems = [(word, endings) for group, endings in _SUFFIXES.items() for word in groups[group].split()]
    inflected = (_inflect(word, ending) for word, endings in stems for ending in endings)
    words = dict.fromkeys([*(word for word, _ in stems), *inflected])
    return [word for word in words if is_listed(word.lower()) and word not in _EXCLUDED]


def everyday_entries() -> Iterator[tuple[str, PhoneCodes]]:
    """Yield (word, phone codes) of citation forms, with all first pronunciations before any alternative."""
    forms = {
        word: american_variants(word.lower(), pronounce(word.lower())[0], PhoneticContext())
        for word in everyday_words()
    }
    yield from ((word, codes_of(listed[0])) for word, listed in forms.items())
    for word, listed in forms.items():
        yield from ((word, codes_of(each)) for each in listed[1:] if any(phone[-1] == "1" for phone in each))


def _inflect(word: str, ending: str) -> str:
    if re.search("[^aeiou]y$", word) and ending != "ing":
        return word[:-1] + ("ies" if ending == "s" else "i" + ending)
    if ending == "s":
        return word + ("es" if re.search("(s|x|z|ch|sh|ato|ero)$", word) else "s")
    if word.endswith("ie") and ending == "ing":
        return word[:-2] + "ying"
    if word.endswith("e") and not (ending == "ing" and word.endswith("ee")):
        return word[:-1] + ending
    phones = pronounce(word)[0][0]
    is_doubled = (
        re.search("(^|[^aeiou]|qu)[aeiou][^aeiouwxy]$", word) and phones[nuclei(phones)[-1]][-1] == "1"
    )
    return word + word[-1] * bool(is_doubled) + ending
