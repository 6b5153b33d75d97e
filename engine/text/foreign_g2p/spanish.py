"""Rule-based Spanish G2P: phonemes, syllables and stress from the spelling."""

import unicodedata
from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

import regex

from engine.languages import language_data
from engine.text.foreign_g2p.free_variation import Alternation, Syllables, at_each, phones_of, with_variants
from engine.text.script import SpokenSyllable
from engine.text.tokens import graphemes, plain_form

VOWELS = frozenset("aeiou")
_FRONT, _VOWEL = "[eiéíy]", "[aeiouáéíóúü]"
# The first pattern that matches at a letter gives its phones.
_RULES = [
    (regex.compile(pattern), tuple(phones.split()))
    for pattern, phones in (
        ("t?ch(?![rl])|sh", "tʃ"), ("ch|ck|qu(?=[eiéí])|[kq]", "k"), (f"c(?={_FRONT})|zz?", "θ"), ("c", "k"),
        (f"gu(?={_FRONT})", "ɡ"), ("g(?=[eiéí])|j", "x"), ("(?<=n)g$", ""), ("g", "ɡ"),
        (f"ll(?={_VOWEL})", "ʎ"), ("ll", "l"), ("rr|(?<=^|[nls]|^sub)r", "r"), ("r", "ɾ"),
        (f"(?<=^|des)hi(?=[ea])|y(?={_VOWEL})", "ʝ"), ("ph|ff", "f"), ("h", ""), ("ñ", "ɲ"),
        ("(?<=m[eé])x(?=ic|iq)|(?<=^oa|^te)x(?=a[cqsn])", "x"), ("^x|^ps|ss|ç", "s"), ("x", "k s"),
        ("v|bb", "b"), ("tt", "t"), ("pp", "p"), ("mm", "m"), (f"w(?={_VOWEL})", "w"), ("w", "u"), ("y", "i"),
    )
]  # fmt: skip
_ONSETS = frozenset(
    {(first, "ɾ") for first in "pbtdkɡf"} | {(first, "l") for first in "pbkɡf"}
)  # fmt: skip
_PLAIN_LETTERS = frozenset("abdefilmnopstu")
# Regions where ll and y are still told apart by many.
_LATERAL_REGIONS = frozenset({"ES", "BO", "PY", "PE", "EC", "CO", "PH"})


class _Sound(NamedTuple):
    """A phone, the index of its first letter, and whether that letter has an acute accent."""

    phone: str
    letter: int
    is_accented: bool


def pronounce_spanish(pieces: Sequence[str], word: str, following: str, tag: str) -> tuple[Syllables, ...]:
    """The pronunciations of `word`, typed as the syllables `pieces`, before the word `following`."""
    data = language_data("es", "lexicon")
    key = word.lower()
    respelled = data["respellings"].get(key) or _letter_names(word, data["letters"])
    if respelled:
        spellings = [[_syllables([part]) for part in each.split()] for each in respelled.split("|")]
        bases = [_as_typed(tuple(s for part in each for s in part), pieces) for each in spellings]
    else:
        typed = pieces if _letters("".join(pieces)) == _letters(word) else [word]
        parts = regex.findall(r"[^\-/]+[\-/]*|[\-/]+", "·".join(typed))
        is_clitic = key in data["unstressed"].split()
        bases = [tuple(s for part in parts for s in _syllables(part.split("·"), is_clitic=is_clitic))]
    after = [sound.phone for sound in _sounds(_letters(following))[:1]]
    return tuple(
        variant
        for base in bases
        if base
        for variant in _variants(base, after[0] if after else "", tag.split("-")[1:])
    )


def is_misread(word: str) -> bool:
    """Whether eSpeak NG may say a word wrongly."""
    return word.lower() in language_data("es", "lexicon")["respellings"]


def _letter_names(word: str, names: dict[str, str]) -> str:
    """The names of the letters of a word that has no vowel, such as DVD. Otherwise empty."""
    letters = [letter for letter in _letters(word) if letter.isalpha()]
    return (
        " ".join(names[letter] for letter in letters)
        if letters != ["y"] and names.keys() >= set(letters)
        else ""
    )


def _as_typed(syllables: Syllables, pieces: Sequence[str]) -> Syllables:
    """A respelled word's syllables, with the typed letters where those divide into as many."""
    typed = _syllables(pieces)
    if len(typed) != len(syllables):
        return syllables
    return tuple(
        SpokenSyllable(a.text, b.phones, b.ipa, b.stress) for a, b in zip(typed, syllables, strict=True)
    )


def _letters(text: str) -> str:
    """One lower-case character for each grapheme, with only the diacritics that Spanish has."""
    letters = ((plain_form(each).lower() or "'")[0] for each in graphemes(text))
    return "".join(each if each in "áéíóúüñç" else unicodedata.normalize("NFD", each)[0] for each in letters)


def _sounds(letters: str) -> list[_Sound]:
    sounds, position = [], 0
    while position < len(letters):
        letter = letters[position]
        base = unicodedata.normalize("NFD", letter)[0]
        phones: tuple[str, ...] = (base,) if base in _PLAIN_LETTERS else ()
        end = position + 1
        for pattern, result in _RULES:
            if match := pattern.match(letters, position):
                phones, end = result, match.end()
                break
        sounds += [_Sound(phone, position, letter in "áéíóú") for phone in phones]
        position = end
    return sounds


def _with_glides(sounds: list[_Sound]) -> list[str]:
    """The phones, with an unaccented i or u beside another vowel as j or w."""
    phones = [sound.phone for sound in sounds]
    for index, sound in enumerate(sounds):
        beside = {*phones[max(index - 1, 0) : index], *phones[index + 1 : index + 2]}
        if sound.phone in ("i", "u") and not sound.is_accented and beside & (VOWELS - {sound.phone}):
            phones[index] = "j" if sound.phone == "i" else "w"
    return phones


def _syllables(pieces: Sequence[str], *, is_clitic: bool = False) -> Syllables:
    typed, letters = graphemes("".join(pieces)), _letters("".join(pieces))
    sounds = _sounds(letters)
    phones = _with_glides(sounds)
    nuclei = [index for index, phone in enumerate(phones) if phone in VOWELS]
    if not phones:
        return ()
    cuts = [_onset_start(phones, left, right) for left, right in pairwise(nuclei)]
    letter_cuts = [_letter_cut(letters, sounds, cut) for cut in cuts]
    if len(pieces) == len(nuclei):
        letter_cuts = list(accumulate(len(graphemes(piece)) for piece in pieces[:-1]))
    stresses = [0] * max(len(nuclei), 1) if is_clitic or not nuclei else _stresses(letters, sounds, nuclei)
    return tuple(
        SpokenSyllable("".join(typed[first:last]), tuple(phones[start:end]), tuple(phones[start:end]), stress)
        for (first, last), (start, end), stress in zip(
            pairwise([0, *letter_cuts, len(typed)]), pairwise([0, *cuts, len(phones)]), stresses, strict=True
        )
    )


def _onset_start(phones: Sequence[str], left: int, right: int) -> int:
    start = right - (right - 1 > left and phones[right - 1] in "jw")
    if start - 1 > left and phones[start - 1] not in "jw":
        start -= 1
        start -= start - 1 > left and (phones[start - 1], phones[start]) in _ONSETS
    return start


def _letter_cut(letters: str, sounds: Sequence[_Sound], cut: int) -> int:
    """A silent h opens its syllable: a·ho·ra."""
    letter = sounds[cut].letter
    return letter - (letters[letter - 1] == "h" and letter - 1 > sounds[cut - 1].letter)


def _stresses(letters: str, sounds: Sequence[_Sound], nuclei: Sequence[int]) -> list[int]:
    """By the written accent, or else by the last letter. An adverb in -mente also keeps its stem's stress."""
    if (
        len(nuclei) > 3
        and letters.endswith("mente")
        and not regex.search("(ali|peri|ple|ru|cre|gu|he)mente$", letters)
    ):
        return [*(2 * each for each in _stresses(letters[:-5], sounds, nuclei[:-2])), 1, 0]
    accented = [number for number, index in enumerate(nuclei) if sounds[index].is_accented]
    is_paroxytone = regex.search(rf"{_VOWEL}[ns]?\W*$|[^aeiou]y$|ing$", letters) and len(nuclei) > 1
    stressed = accented[-1] if accented else len(nuclei) - (2 if is_paroxytone else 1)
    return [int(number == stressed) for number in range(len(nuclei))]


def _variants(syllables: Syllables, after: str, region: Sequence[str]) -> tuple[Syllables, ...]:
    """`after` is the next word's first phone, and `region` the subtags that may fix a variety."""
    phones = phones_of(syllables)
    seseo = at_each(phones, lambda i: "s" if phones[i] == "θ" else None)
    seseo |= {index - 1: "" for index in seseo if phones[index - 1 : index] == ["s"]}
    lateral = {index: "ʎ" for index, phone in enumerate(phones) if phone == "ʎ"}
    fixed = dict.fromkeys(lateral, "ʝ")
    if region and not {"ES", "GQ"} & set(region):
        fixed |= seseo
    varieties = [] if region else [Alternation(seseo, 0.1)]
    if not region or _LATERAL_REGIONS & set(region):
        varieties.append(Alternation(lateral, 0.6))
    return with_variants(syllables, [*varieties, *_alternations(syllables, after)], usual=fixed)


def _alternations(syllables: Syllables, after: str) -> Iterator[Alternation]:
    phones = phones_of(syllables)
    stresses = [syllable.stress for syllable in syllables for _ in syllable.phones]
    nexts, last = [*phones[1:], after], len(phones) - 1
    is_coda = [index == last or nexts[index] not in "aeioujw" for index in range(len(phones))]
    yield Alternation(at_each(phones, lambda i: "r" if phones[i] == "ɾ" and is_coda[i] else None), 0.7)
    for index, (phone, following) in enumerate(zip(phones, nexts, strict=True)):
        if phone == "n" and following in ("p", "b", "m", "f"):
            yield Alternation({index: "m"}, 0.2)
        elif phone == "n" and following in ("tʃ", "ʝ", "ʎ"):
            yield Alternation({index: "ɲ"})
        elif phone == "m" and index == last:
            yield Alternation({index: "n"})
        # Like sounds merge, unless that would take the word's stress away.
        if phone == following and last > 0 and not (phone in VOWELS and (stresses[index] or index < last)):
            yield Alternation({index: ""}, 0.8)
        elif phone == "d" and index == last > 0:
            yield Alternation({index: ""})
        elif phone == "k" and following == "s" and index < last and is_coda[index + 1]:
            yield Alternation({index: ""}, 0.9)
        elif phone in "ptk" and is_coda[index] and following not in ("ɾ", "l") and index < last:
            yield Alternation({index: "bdɡ"["ptk".index(phone)]}, 1.2)
        elif phone == "w" and index == 0:
            yield Alternation({index: "ɡ w"})
        elif phone == "ʝ" and syllables[0].text.lower().startswith("hi") and index == 0:
            yield Alternation({index: "j"})
