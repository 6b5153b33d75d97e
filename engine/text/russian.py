"""Russian G2P: eSpeak NG's phones, with a typed stress mark obeyed and е read as ё where it may be."""

import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

import regex

from engine.languages import language_data
from engine.text.espeak import phonemise

_ACUTE = "\u0301"
_VOWEL = regex.compile("[ˈˌ]?(j?)[ˈˌ]?[aɑʌeɛiɪoɵuyɨəɐʉ].?$")
# Each vowel letter's sound, stressed and reduced, as eSpeak's IPA and as its phoneme's name.
_STRESSED = {
    "а": "ɑ A", "я": "ɑ A", "о": "o o", "ё": "ɵ 8", "е": "e e", "э": "ɛ E", "и": "i i", "ы": "y y",
    "у": "u u", "ю": "u u",
}  # fmt: skip
_REDUCED = _STRESSED | {"а": "a a", "о": "ʌ V", "я": "i i", "е": "i i"}


class RussianPhones(NamedTuple):
    """A word's phones in IPA and, where they are not eSpeak's own for the word, in its phoneme names."""

    ipa: tuple[str, ...]
    names: str = ""


def russian_spellings(word: str) -> list[str]:
    """The word, and the same with ё for an е that may stand for it. The likeliest is first."""
    if "ё" in word.lower():
        return [word]
    place = "е(?=\u0301)" if _ACUTE in word else "е"
    dotted = [
        f"{word[: m.start()]}ё{word[m.end() :].lstrip(_ACUTE)}" for m in regex.finditer(place, word.lower())
    ]
    usual = language_data("ru", "lexicon")["with_yo"]
    return sorted([word, *dotted], key=lambda each: not regex.match(usual, each.lower(), regex.X))


def russian_phones(word: str) -> RussianPhones:
    plain = unicodedata.normalize("NFC", word.replace(_ACUTE, "")).lower()
    ipa = [phone for part in phonemise(plain, "ru") for phone in part]
    names = [
        name for part in phonemise(plain, "ru", ipa=False) for name in part if name[0] != "_" and name != "@-"
    ]
    if len(names) != len(ipa):
        return RussianPhones(tuple(ipa))
    before = list(ipa)
    if plain in language_data("ru", "lexicon")["hard_g"].split() and ipa[-2] == "v":
        ipa[-2], names[-2] = "ɡ", "g"
    if _ACUTE in word:
        _move_stress(ipa, names, regex.findall(f"[{''.join(_STRESSED)}]{_ACUTE}?", word.lower()))
    return RussianPhones(tuple(ipa), "" if ipa == before else "".join(names))


def _move_stress(ipa: list[str], names: list[str], letters: Sequence[str]) -> None:
    """Put the stress on the marked one of the vowel `letters`, and reduce the vowel that had it."""
    vowels = [index for index, phone in enumerate(ipa) if _VOWEL.match(phone)]
    if len(vowels) != len(letters):
        return
    for index, letter in zip(vowels, letters, strict=True):
        is_marked = _ACUTE in letter
        if is_marked != ("ˈ" in ipa[index]):
            sound, name = (_STRESSED if is_marked else _REDUCED)[letter[0]].split()
            glide = "j" * ("j" in ipa[index])
            ipa[index], names[index] = "ˈ" * is_marked + glide + sound, glide + "'" * is_marked + name
