"""German G2P: eSpeak NG's phones, corrected, with the usual reductions and regional forms as variants."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from itertools import pairwise
from typing import TYPE_CHECKING

import regex

from engine.languages import language_data
from engine.text.espeak import phonemise
from engine.text.foreign_g2p.free_variation import Alternation, Syllables, at_each, phones_of, with_variants
from engine.text.foreign_g2p.transcriptions import listed, to_inventory
from engine.text.ipa_syllabification import syllabify_ipa

if TYPE_CHECKING:
    from pyphen import Pyphen

VOWELS = frozenset({
    "iː", "ɪ", "eː", "ɛ", "ɛː", "aː", "a", "oː", "ɔ", "uː", "ʊ", "yː", "ʏ", "øː", "œ", "ə", "ɐ", "aɪ", "aʊ",
    "ɔʏ",
})  # fmt: skip
_LAX = {"iː": "ɪ", "eː": "ɛ", "aː": "a", "oː": "ɔ", "uː": "ʊ", "yː": "ʏ", "øː": "œ"}
_TENSE = {f"ˈ{lax}": f"ˈ{tense}" for tense, lax in _LAX.items()}
_DEVOICED = {"b": "p", "d": "t", "ɡ": "k", "v": "f", "z": "s"}
_OBSTRUENTS = frozenset(["p", "t", "k", "f", "s", "ʃ", "ç", "x", "h", "ts", "tʃ"])
_NASAL_AFTER = {"p": "m", "b": "m", "k": "ŋ", "ɡ": "ŋ"}


def pronounce_german(pieces: Sequence[str], word: str, following: str, tag: str) -> tuple[Syllables, ...]:
    """The pronunciations of `word`, typed as the syllables `pieces`, before the word `following`."""
    found: list[Syllables] = []
    for phones in listed(word, "de") or [_espeak_phones(word)]:
        syllables = _syllables(pieces, phones)
        # After a Latin prefix, as in Instinkt, st keeps its s, so both readings pass.
        for each in dict.fromkeys([_with_joins(syllables), _with_joins(syllables, is_latin=True)]):
            found += with_variants(each, _alternations(word, each))
    return tuple(dict.fromkeys(found))


def is_misread(word: str) -> bool:
    """Whether eSpeak NG would say a word wrongly."""
    if " " in word:
        return False
    phones = to_inventory((phone for part in phonemise(word, "de") for phone in part), "de")
    if forms := listed(word, "de"):
        return phones not in forms and sum(phone.lstrip("ˈˌ") in VOWELS for phone in phones) > 1
    if "ssch" in word or regex.match(language_data("de", "lexicon")["long_vowel"], word.lower(), regex.X):
        return True
    syllables = _syllables([word], _espeak_phones(word))
    return phones_of(_with_joins(syllables)) != phones_of(syllables)


@cache
def _hyphenator() -> "Pyphen":
    from pyphen import Pyphen  # Its patterns take half a second to load.

    return Pyphen(lang="de_DE", left=1, right=2)


def _syllables(pieces: Sequence[str], phones: Sequence[str]) -> Syllables:
    """Hyphenation patterns know the joins of compounds, which the sounds alone do not show."""
    vowels = sum(phone.lstrip("ˈˌ") in VOWELS for phone in phones)
    if len(pieces) == 1 and vowels > 1:
        word = pieces[0]
        cuts = sorted({*_hyphenator().positions(word), *(m.end() for m in regex.finditer("-", word))})
        cuts = [cut for cut in cuts if word[cut : cut + 1] != "-"]
        parts = [""]
        for start, end in pairwise([0, *cuts, len(word)]):
            if regex.search("(?i)[aeiouyäöüé]", parts[-1]):
                parts.append("")
            parts[-1] += word[start:end]
        pieces = parts if len(parts) == vowels else pieces
    return _with_coda_r(syllabify_ipa(pieces, phones, "de"))


def _with_joins(syllables: Syllables, *, is_latin: bool = False) -> Syllables:
    """A compound's second part starts as a word does: with ʃ in st and sp, and with its h sounded."""
    changed = list(syllables[:1])
    for before, syllable in pairwise(syllables):
        text, phones = syllable.text.lower(), syllable.phones
        is_ending = regex.fullmatch("st(?:e[mnrs]?|ens|el)", text)
        if text.startswith(("st", "sp")) and phones[:1] == ("s",) and not is_latin and not is_ending:
            phones = ("ʃ", *phones[1:])
        elif text.startswith("h") and "h" not in phones and regex.search("(?:ch|[dfgkmnprs])t$", before.text):
            if phones[0] == "t":
                coda, phones = (*changed[-1].phones, "t"), phones[1:]
                changed[-1] = replace(changed[-1], phones=coda, ipa=coda)
            phones = ("h", *phones)
        changed.append(replace(syllable, phones=phones, ipa=phones))
    return tuple(changed)


def _espeak_phones(word: str) -> list[str]:
    # eSpeak misreads the "ssch" at the join of a compound such as Eisschrank.
    word = regex.sub(r"(?<=\w\ws)(?=sch(?!en\b))", "-", word)
    phones = to_inventory((phone for part in phonemise(word, "de") for phone in part), "de")
    for index, (phone, following) in enumerate(zip(phones, [*phones[1:], ""], strict=False)):
        if phone in _DEVOICED and (not following or following in _OBSTRUENTS):
            phones[index] = _DEVOICED[phone]
        elif phone == "ɪ" and following.lstrip("ˈˌ") in VOWELS:
            phones[index] = "j"
    if regex.match(language_data("de", "lexicon")["long_vowel"], word.lower(), regex.X):
        stressed = next((index for index, phone in enumerate(phones) if phone[0] == "ˈ"), 0)
        phones[stressed] = _TENSE.get(phones[stressed], phones[stressed])
    if regex.search("(?i)(?<!^en)tsch(?!aft|[lmnrw][aeiouäöü])", word):
        return " ".join(phones).replace("t ʃ", "tʃ").split()
    return phones


def _with_coda_r(syllables: Syllables) -> Syllables:
    """An r after its syllable's vowel is vocalised."""
    changed = []
    for syllable in syllables:
        phones: list[str] = []
        for phone in syllable.phones:
            if phone == "ʁ" and phones[-1:] in (["ə"], ["ɐ"]):
                phones[-1] = "ɐ"
            else:
                phones.append("ɐ̯" if phone == "ʁ" and phones and phones[-1] in VOWELS else phone)
        changed.append(replace(syllable, phones=tuple(phones), ipa=tuple(phones)))
    return tuple(changed)


def _alternations(word: str, syllables: Syllables) -> Iterator[Alternation]:
    phones = phones_of(syllables)
    stresses = [syllable.stress for syllable in syllables for _ in syllable.phones]
    texts = [syllable.text.lower() for syllable in syllables for _ in syllable.phones]
    before, after = ["", *phones], [*phones[1:], "", ""]
    yield Alternation(
        at_each(phones, lambda i: "" if phones[i] == "ɐ̯" and before[i][:1] == "a" else None), 0.4
    )
    for index, phone in enumerate(phones):
        is_closed = after[index + 1] not in VOWELS
        if (
            phone == "ə"
            and after[index] in ("n", "l", "m")
            and index > 1
            and (is_closed or after[index] == "l")
        ):
            yield Alternation({index: ""}, 0.2)
            if after[index] == "n" and before[index] in _NASAL_AFTER:
                yield Alternation({index: "", index + 1: _NASAL_AFTER[before[index]]}, 0.5)
            elif after[index] == "n" and before[index] in ("n", "m", "ŋ"):
                yield Alternation({index: "", index + 1: ""}, 0.9)
        elif phone in ("a", "aː") and after[index] == "ɐ̯":
            yield Alternation({index: "a" if phone == "aː" else "aː"}, 0.7)
        elif phone in _LAX and stresses[index] != 1 and len(syllables) > 1:
            yield Alternation({index: _LAX[phone]}, 0.8)
        elif phone in ("ç", "k") and before[index] == "ɪ" and "ig" in texts[index]:
            yield Alternation({index: "k" if phone == "ç" else "ç"}, 0.6)
        elif phone == "p" and after[index] == "f" and index == 0:
            yield Alternation({index: ""})
        elif phone == "ç" and index == 0:
            yield from (Alternation({index: other}) for other in "kʃ")
        elif phone == after[index] or (phone, after[index]) in (("t", "ts"), ("s", "z"), ("t", "d")):
            yield Alternation({index: ""}, 0.4)
        elif phone == "ɛ" and after[index] == "ɐ̯" and regex.match("(?i)(v|z)?er...", word) and index < 2:
            yield Alternation({index: "ɐ", index + 1: ""}, 0.4)
        elif phone == "ʁ" and before[index] in VOWELS and after[index : index + 2] == ["ə", "n"]:
            yield Alternation({index: "ɐ̯", index + 1: ""}, 0.5)
        elif phone == "ɐ̯" and after[index] in VOWELS:
            yield Alternation({index: "ʁ"}, 0.6)
    # eSpeak often stresses the first syllable of a borrowed noun, and then reads a stressed e as a schwa.
    if regex.fullmatch(r"\p{Lu}\p{Ll}+[^aeiou](?:et|ete|eten|ett|ette|ell|ent)", word) and stresses[0] == 1:
        schwa = next(
            (index for index, phone in enumerate(phones) if phone == "ə" and after[index] in "tln"), None
        )
        if schwa is not None:
            yield Alternation({schwa: "eː" if regex.search("et(en?)?$", word) else "ɛ"}, 0.1)
