"""French G2P: eSpeak NG's phones, corrected, with liaisons and mute e's as variants."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import regex

from engine.languages import language_data
from engine.text.espeak import phonemise, switches_language
from engine.text.foreign_g2p.free_variation import Alternation, Syllables, phones_of, with_variants
from engine.text.foreign_g2p.transcriptions import exact_syllables, listed, to_inventory

VOWELS = frozenset(["a", "e", "ɛ", "i", "o", "ɔ", "u", "y", "ø", "œ", "ə", "ɑ̃", "ɔ̃", "ɛ̃", "œ̃"])
_GLIDES = {"y": "ɥ", "u": "w", "i": "j"}
_LIAISONS = {"s": "z", "x": "z", "z": "z", "t": "t", "d": "t", "n": "n", "p": "p", "r": "ʁ"}
_ELIDED = regex.compile(r"(?:[cdjlmnst]|qu|jusqu|lorsqu|puisqu)'(?=\p{L})")
# eSpeak reads by English rules whatever looks English to it. These French spellings of the same sounds
# are applied in turn until it no longer does.
_RESPELLINGS = (
    ("th", "t"), ("(?<![aeiou])y(?![aeiou])", "i"), ("ph", "f"), ("sh", "ch"), ("c?k(?=[eiy])", "qu"),
    ("c?k", "c"), ("oo", "ou"), ("ee|ea(?!u)", "i"), ("ow", "o"), ("w", "ou"), ("y", "i"), ("(?<!c)h", ""),
    (r"([^aeious])\1", r"\1"), ("(?<=[^aeiou])$", "e"),
)  # fmt: skip


def pronounce_french(pieces: Sequence[str], word: str, following: str, tag: str) -> tuple[Syllables, ...]:
    """The pronunciations of `word`, typed as the syllables `pieces`, before the word `following`."""
    key = word.lower()
    found: list[Syllables] = []
    for phones in _citation_forms(word, is_last=not following):
        liaison = _liaison(key, phones, following.lower())
        syllables = _syllables(pieces, phones)
        fixed = {len(phones) - 1: liaison} if liaison and _is_compulsory(key) else {}
        alternations = [*_alternations(key, phones)]
        if liaison and not fixed:
            is_usual = key in _words("usual_liaison")
            fixed = {len(phones) - 1: liaison} if is_usual else {}
            alternations.append(Alternation({len(phones) - 1: phones[-1] if is_usual else liaison}, 0.3))
        found += with_variants(syllables, alternations, usual=fixed)
        if regex.search("e(s|nt)?$", key) and phones[-1] not in VOWELS:
            found.append(_syllables(pieces, [*phones, "ə"]))
    return tuple(dict.fromkeys(each for each in found if phones_of(each)))


def is_misread(word: str) -> bool:
    """Whether eSpeak NG would say a word wrongly."""
    forms = listed(word, "fr")
    return switches_language(word, "fr") or (bool(forms) and _espeak_phones(word) not in forms)


def _words(name: str) -> list[str]:
    words: list[str] = language_data("fr", "lexicon")[name].split()
    return words


def _syllables(pieces: Sequence[str], phones: Sequence[str]) -> Syllables:
    """French stresses the last full vowel."""
    syllables = exact_syllables(pieces, phones, "fr")
    full = [index for index, each in enumerate(syllables) if (VOWELS - {"ə"}) & set(each.phones)]
    return tuple(replace(each, stress=int([index] == full[-1:])) for index, each in enumerate(syllables))


def _citation_forms(word: str, *, is_last: bool) -> list[list[str]]:
    key = word.lower()
    if key == "y" and not is_last:
        return [["i"]]
    if forms := listed(key, "fr"):
        return forms
    if (elided := _ELIDED.match(key)) and (forms := listed(key[elided.end() :], "fr")):
        return [_espeak_phones(elided[0] + "a")[:-1] + form for form in forms]
    if key.endswith("s") and key[:-1] in _words("loans") and (forms := listed(key[:-1], "fr")):
        return forms
    phones = _espeak_phones(word)
    return [phones] if phones else []


def _espeak_phones(word: str) -> list[str]:
    if switches_language(word, "fr"):
        word = word.lower()
        if "-" in word.strip("-"):
            forms = (_citation_forms(part, is_last=False) for part in word.split("-"))
            return [phone for each in forms if each for phone in each[0]]
        if ending := regex.search("(?<=...)ings?$", word):
            stem = regex.sub("g$", "gu", word[: ending.start()])
            return [*_espeak_phones(stem + "ique")[:-1], "ŋ"]
        for pattern, spelling in _RESPELLINGS:
            word = regex.sub(pattern, spelling, word)
            if not switches_language(word, "fr"):
                break
    spoken = [phone.lstrip("ˈˌ") for part in phonemise(word, "fr") for phone in part]
    return _with_glides(to_inventory(spoken, "fr"))


def _with_glides(phones: list[str]) -> list[str]:
    """A high vowel before a vowel is a glide, except after a consonant and a liquid; ɥi always is."""
    for index, phone in enumerate(phones[:-1]):
        if phone in _GLIDES and phones[index + 1] in VOWELS and not (index and phones[index - 1] in VOWELS):
            is_blocked = index > 1 and phones[index - 1] in "lʁ" and phones[index - 2] in "pbtdkɡfv"
            if not is_blocked or phones[index : index + 2] == ["y", "i"]:
                phones[index] = _GLIDES[phone]
    # eSpeak leaves the ou of “jouent” as a glide.
    return [*phones[:-1], "u"] if phones[-1:] == ["w"] else phones


def _is_compulsory(word: str) -> bool:
    return regex.split("['-]", word)[-1] in _words("compulsory_liaison") and "-" not in word


def _liaison(word: str, phones: Sequence[str], following: str) -> str:
    """The word's last phone with the consonant that may link it to the next. Empty where none may."""
    if not regex.match("h?[aeiouyàâéèêëîïôöûœæ]", following) or word in _words("no_liaison"):
        return ""
    if regex.match(language_data("fr", "lexicon")["blocks_liaison"], following, regex.X):
        return ""
    if word in ("neuf", "dix-neuf") and following in ("ans", "heures"):
        return "v"
    consonant = _LIAISONS.get(word[-1], "")
    is_said = phones[-1] == consonant or (phones[-1] not in VOWELS and not regex.search("[sxz]$|t$", word))
    if word.endswith("ix") and phones[-1] == "s":
        return "z"
    if not consonant or is_said or (consonant == "z" and phones[-1] == "s" and not word.endswith("es")):
        return ""
    if consonant == "n" and word == "bon":
        return "ɔ n"
    return f"{phones[-1]} {consonant}"


def _alternations(word: str, phones: Sequence[str]) -> Iterator[Alternation]:
    last = len(phones) - 1
    for index, phone in enumerate(phones):
        following = phones[index + 1] if index < last else ""
        if phone == "ə" and last > 0:
            yield Alternation({index: ""}, 0.5)
        elif phone == "ɲ":
            yield Alternation({index: "n j"})
        elif phone == "n" and following == "j":
            yield Alternation({index: "ɲ", index + 1: ""})
        elif phone == "ŋ":
            yield Alternation({index: "ŋ ɡ"})
        elif phone == "i" and following in VOWELS:
            yield Alternation({index: "i j"}, 0.4)
        elif phone == "b" and following in ("s", "t"):
            yield Alternation({index: "p"}, 0.4)
        elif phone in "lʁ" and index == last > 1 and phones[index - 1] in "pbtdkɡfv":
            yield Alternation({index: ""}, 1.5)
    if word in ("il", "ils"):
        yield Alternation({1: ""}, 1.5)
