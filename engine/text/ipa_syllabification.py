"""Syllabification of eSpeak NG's IPA phones, with each syllable's letters, in any alphabet."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import accumulate, pairwise

from engine.text.espeak import phonemise
from engine.text.grapheme_alignment import (
    LetterSpan,
    align_graphemes,
    phone_cuts,
    slices_between,
    spread_cuts,
)
from engine.text.script import SpokenSyllable
from engine.text.tokens import graphemes

_VOWELS = "aeiouyæøœɐɑɒɔəɘɚɛɜɝɞɤɨɪɯɵɶʉʊʌʏᵻε"
_SYLLABIC = "\u0329"
_GLIDES = "jwɥ"
_LIQUIDS = "lrɾɹʁʀɫɭ"
_BEFORE_LIQUID = "pbtdkɡfvβðɣθ"
# The sounds that each Latin letter may have, by the first character of their IPA. There ç is c.
_LATIN = {
    "b": "bβpv", "c": "kstθʃcxɕdɡ", "d": "dðtɟzɗ", "f": "fv", "g": "ɡɣxʒdkjɲŋχchʎ", "h": "hɦxχc",
    "j": "jxʒdhɟʝ", "k": "kcɕç", "l": "lʎɫɭjʝw", "m": "mɱ", "n": "nŋɲmɳ", "p": "pf", "q": "kqc",
    "r": "rɾʁʀɹɐɻʐ", "s": "szʃʒʂɕ", "t": "tθsʃʈc", "v": "vfbβʋw", "w": "wvʋf", "x": "ksɡzʃx",
    "z": "zstθdʒʃʐʑ", "ß": "s", "ł": "w", "đ": "dɗ", "i": _VOWELS + "j", "y": _VOWELS + "jʝɟ",
    "u": _VOWELS + "wɥv", "o": _VOWELS + "w", "e": _VOWELS + "j", **dict.fromkeys("aæøœıə", _VOWELS),
}  # fmt: skip
_DIGRAPH = re.compile(
    r"t?sch|[cpstgnlzkd]h|ll|rr|qu|gu|gn|gli?|sc|[cs]z|rz|ny|ng|ck|tz|e?au|[eoœ]u|[ae]i|(.)\1"
)
_SPANISH_DIGRAPHS = ("ll", "rr")
_MOST_PHONES_A_LETTER = 4  # a Korean block, or an Indic conjunct with its vowel


def clean_espeak_phone(phone: str) -> str:
    """An eSpeak phone as plain IPA, without stress or eSpeak's own marks."""
    phone = re.sub(r"(?<=[ptkɕs.])h", "ʰ", phone).replace("s.", "ʂ").replace("i.", "ɨ").replace("o-", "ɤ")
    return re.sub(r"[ˈˌ\-.^\"#?_\d]", "", phone)


def syllabify_ipa(pieces: Sequence[str], spoken: Sequence[str], voice: str) -> tuple[SpokenSyllable, ...]:
    """The syllables of a word whose eSpeak phones are `spoken`.

    `pieces` is the word as typed: one string, or several if a teacher has marked its syllables.
    """
    spoken = [phone for phone in spoken if clean_espeak_phone(phone)]
    phones = [clean_espeak_phone(phone) for phone in spoken]
    if not phones:
        return ()
    letters = [letter for piece in pieces for letter in graphemes(piece)]
    spans = _align_letters(letters, phones, voice)
    nuclei = _nuclei(spoken, phones, voice)
    if len(pieces) > 1:
        texts = list(pieces)
        cuts = phone_cuts(spans, list(accumulate(len(graphemes(piece)) for piece in pieces[:-1])), nuclei)
    else:
        cuts = [_onset_start(phones, left, right, voice) for left, right in pairwise(nuclei)][
            : len(letters) - 1
        ]
        letter_cuts = spread_cuts([_letter_cut(letters, spans, cut, voice) for cut in cuts], len(letters))
        texts = ["".join(letters[part]) for part in slices_between(letter_cuts, len(letters))]
    syllables = []
    for text, part in zip(texts, slices_between(cuts, len(phones)), strict=True):
        marks = "".join(spoken[part])
        stress = 1 if "ˈ" in marks else 2 if "ˌ" in marks else 0
        syllables.append(SpokenSyllable(text, tuple(phones[part]), tuple(phones[part]), stress))
    return tuple(syllables)


def _base(text: str) -> str:
    """The first character in lower case, without diacritics."""
    return unicodedata.normalize("NFD", text.lower())[0]


def _nuclei(spoken: Sequence[str], phones: Sequence[str], voice: str) -> list[int]:
    """The indices of the syllable nuclei."""
    vowels = [
        index
        for index, phone in enumerate(phones)
        if (_base(phone) in _VOWELS and phone != "ɐ̯") or _SYLLABIC in phone
    ]
    if voice.startswith(("fr", "es", "it", "pt")):
        # These voices write some glides as vowels: the u of “aujourd'hui”, the e of “mãe”.
        glides = {"y"} if voice.startswith("fr") else {"i", "y", "ɪ", "ʊ", "u"}
        return [
            index
            for index in vowels
            if spoken[index] not in glides
            or not (
                (index + 1 in vowels and not voice.startswith("pt")) or _ends_diphthong(index, vowels, spoken)
            )
        ]
    return vowels


def _ends_diphthong(index: int, vowels: list[int], spoken: Sequence[str]) -> bool:
    return index - 1 in vowels and spoken[index - 1][0] == "ˈ"


def _onset_start(phones: Sequence[str], left: int, right: int, voice: str) -> int:
    """The index of the onset between nuclei `left` and `right`: a consonant or stop + liquid, and a glide."""
    start = right
    if start - 1 > left and _base(phones[start - 1]) in _GLIDES + _VOWELS:
        start -= 1
    if start - 1 > left and phones[start - 1] != "ŋ":
        start -= 1
        first, second = phones[start - 1], phones[start][0]
        if start - 1 > left and first in _BEFORE_LIQUID and second in _LIQUIDS:
            start -= not (first in "tdð" and second == "l")
    if start - 1 > left and voice == "de" and phones[start - 1] == "ʃ" and phones[start] in "ptvrl":
        start -= 1
    return start


def _letter_cut(letters: Sequence[str], spans: Sequence[LetterSpan], phone: int, voice: str) -> int:
    """The index of the letter that starts the syllable whose first phone has index `phone`."""
    start, end = spans[phone]
    if spans[phone - 1] == (start, end) and _base(letters[min(start, len(letters) - 1)]) != "x":
        # A letter that two syllables share goes to the one that has its last sound.
        return start
    written = "".join(letters[start:end]).lower()
    is_double = len(written) == 2 and written[0] == written[1] and written[0] not in _VOWELS
    if (is_double or written == "ng") and not (voice.startswith("es") and written in _SPANISH_DIGRAPHS):
        return start + 1
    return start - (spans[phone - 1][1] < start and letters[start - 1] == "h")


@lru_cache(maxsize=4096)
def _letter_sounds(letter: str, voice: str) -> str:
    """The base IPA characters that a letter may spell: from a table for Latin, otherwise from G2P."""
    if not letter[0].isalpha():
        return ""
    if sounds := _LATIN.get(_base(letter)):
        return sounds
    return "".join(
        _base(tidy)
        for word in phonemise(letter, voice)
        for phone in word
        if (tidy := clean_espeak_phone(phone))
    )


def _align_letters(letters: Sequence[str], phones: Sequence[str], voice: str) -> list[LetterSpan]:
    """The letter span of each phone."""
    bases = [_base(phone) for phone in phones]
    written = "".join(map(_base, letters))

    def transitions(letter: int, phone: int) -> Iterator[tuple[int, int, int]]:
        sounds = _letter_sounds(letters[letter], voice)
        if not sounds:
            yield 1, 0, 0
        for count, base in enumerate(bases[phone : phone + _MOST_PHONES_A_LETTER], 1):
            if base in sounds:
                is_latin = written[letter] in _LATIN
                is_other_vowel = is_latin and base in "aeiou" and base != written[letter]
                yield 1, count, (4 if is_latin else 1) * (count - 1) + is_other_vowel
                if count == 1 and (digraph := _DIGRAPH.match(written, letter)):
                    yield len(digraph[0]), 1, 1
            elif base in _VOWELS and any(sound in _VOWELS for sound in sounds):
                yield 1, count, count + 1
            else:
                break

    return align_graphemes(len(letters), len(phones), transitions)
