"""German G2P: eSpeak NG's phones, corrected, with the usual reductions and regional forms as variants."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import regex

from engine.text.espeak import phonemise
from engine.text.foreign_g2p.free_variation import Alternation, Syllables, at_each, phones_of, with_variants
from engine.text.foreign_g2p.loans import listed, to_inventory
from engine.text.ipa_syllabification import syllabify_ipa

VOWELS = frozenset({
    "iː", "ɪ", "eː", "ɛ", "ɛː", "aː", "a", "oː", "ɔ", "uː", "ʊ", "yː", "ʏ", "øː", "œ", "ə", "ɐ", "aɪ", "aʊ",
    "ɔʏ",
})  # fmt: skip
_LAX = {"iː": "ɪ", "eː": "ɛ", "aː": "a", "oː": "ɔ", "uː": "ʊ", "yː": "ʏ", "øː": "œ"}
_DEVOICED = {"b": "p", "d": "t", "ɡ": "k", "v": "f", "z": "s"}
_OBSTRUENTS = frozenset(["p", "t", "k", "f", "s", "ʃ", "ç", "x", "h", "ts", "tʃ"])
_NASAL_AFTER = {"p": "m", "b": "m", "k": "ŋ", "ɡ": "ŋ"}


def pronounce_german(pieces: Sequence[str], word: str, following: str, tag: str) -> tuple[Syllables, ...]:
    """The pronunciations of `word`, typed as the syllables `pieces`, before the word `following`."""
    found: list[Syllables] = []
    for phones in listed(word, "de") or [_espeak_phones(word)]:
        syllables = _with_coda_r(syllabify_ipa(pieces, phones, "de")) if phones else ()
        found += with_variants(syllables, _alternations(word.lower(), syllables))
    return tuple(dict.fromkeys(found))


def _espeak_phones(word: str) -> list[str]:
    # eSpeak misreads the "ssch" at the join of a compound such as Eisschrank.
    word = regex.sub(r"(?<=\w\ws)(?=sch(?!en\b))", "-", word)
    phones = to_inventory((phone for part in phonemise(word, "de") for phone in part), "de")
    for index, (phone, following) in enumerate(zip(phones, [*phones[1:], ""], strict=False)):
        if phone in _DEVOICED and (not following or following in _OBSTRUENTS):
            phones[index] = _DEVOICED[phone]
        elif phone == "ɪ" and following.lstrip("ˈˌ") in VOWELS:
            phones[index] = "j"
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
        elif phone == "ɛ" and after[index] == "ɐ̯" and regex.match("(v|z)?er...", word) and index < 2:
            yield Alternation({index: "ɐ", index + 1: ""}, 0.4)
        elif phone == "ʁ" and before[index] in VOWELS and after[index : index + 2] == ["ə", "n"]:
            yield Alternation({index: "ɐ̯", index + 1: ""}, 0.5)
