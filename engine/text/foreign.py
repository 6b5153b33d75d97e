"""The frontend for languages other than English: each normalised word's pronunciations and TTS input."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import accumulate, groupby, zip_longest
from typing import NamedTuple

import regex

from engine.errors import Refusal
from engine.languages import checked_language
from engine.text import unspaced_scripts
from engine.text.espeak import phonemise
from engine.text.foreign_g2p import french, german, spanish
from engine.text.foreign_g2p.free_variation import MOST_VARIANTS, Syllables
from engine.text.foreign_g2p.mandarin import check_pinyin, is_mandarin, pronounce_mandarin
from engine.text.foreign_g2p.phoneme_input import espeak_pinyin, phoneme_blocks
from engine.text.foreign_g2p.transcriptions import fixed_syllables
from engine.text.foreign_normalisation import NormalisedWord
from engine.text.ipa_syllabification import syllabify_ipa
from engine.text.languages import espeak_voice
from engine.text.russian import russian_phones, russian_spellings
from engine.text.script import Pronunciation, SpokenSyllable, WrittenWord
from engine.text.tokens import typed_syllables

_MOST_PRONUNCIATIONS = 12
# Arabic and Hebrew letters with no vowel marks leave eSpeak to guess the vowels.
_NO_VOWELS = regex.compile(r"[[\p{Arabic}\p{Hebrew}\u200c]--\p{M}]+", regex.V1)
_OWN_G2P = {"es": spanish.pronounce_spanish, "fr": french.pronounce_french, "de": german.pronounce_german}
_MISREAD = {"es": spanish.is_misread, "fr": french.is_misread, "de": german.is_misread}
Fixed = Sequence[str] | None


class ForeignEntry(NamedTuple):
    """A word, its text for the fields of `Script` that have the same names, and the separator after it."""

    word: WrittenWord
    spoken: str
    phonetic: str
    espeak_input: str
    gap: str


def read_foreign(words: Sequence[NormalisedWord], fixed: Sequence[Fixed], tag: str) -> Iterator[ForeignEntry]:
    """`fixed` has, for each word, None or a teacher's reading: pinyin in Mandarin, and otherwise IPA."""
    language = checked_language(tag)
    if any(fixed) and not language:
        raise Refusal("bad_text", "Phones cannot be fixed in this language. Leave them out.")
    in_phrases = _mandarin(words, fixed) if language == "zh" else _other_chinese(words, tag)
    for index, word in enumerate(words):
        token, given = word.token, fixed[index]
        following = "" if token.ends_phrase or index + 1 == len(words) else words[index + 1].readings[0]
        if index in in_phrases:
            forms = in_phrases[index]
        elif given and language:
            forms = [fixed_syllables(_pieces(word, tag), given, language)]
        else:
            forms = _interleaved([_pronunciations(word, each, following, tag) for each in word.readings])
        if not forms or not forms[0]:
            raise Refusal("bad_text", f"Sayable cannot tell how to say “{token.text}”. Write it in words.")
        spoken = word.readings[0]
        guessed = not all(each.phones for each in forms[0]) or bool(_NO_VOWELS.fullmatch(spoken))
        pronunciations = tuple(Pronunciation(each, guessed) for each in forms)
        written = WrittenWord(token.text, token.offset, pronunciations, token.ends_phrase)
        piper, espeak = _tts_input(spoken, forms[0], tag, is_fixed=bool(given))
        yield ForeignEntry(written, spoken, piper, espeak, token.spoken_gap)


def _tts_input(spoken: str, syllables: Syllables, tag: str, *, is_fixed: bool) -> tuple[str, str]:
    """A word for Piper and for eSpeak NG: as it is, or in phonemes where their G2P would misread it."""
    language = tag.partition("-")[0]
    if syllables[0].romanised:
        return spoken, espeak_pinyin(syllables)
    if language in _MISREAD and (is_fixed or _MISREAD[language](spoken)):
        return phoneme_blocks(syllables, language)
    if language == "ru":
        spellings = [russian_spellings(each)[0] for each in spoken.split()]
        named = ((each.replace("\u0301", ""), russian_phones(each).names) for each in spellings)
        return spoken, " ".join(f"[[{names}]]" if names else word for word, names in named)
    return spoken, unspaced_scripts.kana_as_said(spoken)[0] if language == "ja" else spoken


def _interleaved(by_reading: Sequence[Sequence[Syllables]]) -> list[Syllables]:
    """Each reading's usual pronunciation, and then their variants in turn."""
    forms = dict.fromkeys(each for rank in zip_longest(*by_reading) for each in rank if each)
    return list(forms)[:_MOST_PRONUNCIATIONS]


def _pieces(word: NormalisedWord, tag: str) -> tuple[str, ...]:
    """The word as typed, split where a teacher marked its syllables. In Catalan, l·l is a spelling."""
    text = word.token.text
    if not word.is_spelled:
        return word.readings[:1]
    return (
        (text,) if tag.partition("-")[0] == "ca" and "l·l" in text.lower() else tuple(typed_syllables(text))
    )


def _pronunciations(word: NormalisedWord, reading: str, following: str, tag: str) -> Sequence[Syllables]:
    language, voice = tag.partition("-")[0], espeak_voice(tag)
    pieces = _pieces(word, tag) if word.is_spelled else (reading,)
    if voice is None:
        return [tuple(SpokenSyllable(piece, (), (), 0) for piece in pieces)]
    if language == "th":
        return [unspaced_scripts.syllabify_thai(pieces)]
    if language == "ja" and not reading.isascii():
        return unspaced_scripts.syllabify_japanese(pieces)
    parts = [(pieces, reading)] if word.is_spelled else [((each,), each) for each in reading.split()]
    joined: list[Syllables] = [()]
    for (typed, said), after in zip(parts, [*(said for _, said in parts[1:]), following], strict=True):
        forms = _pronounce(typed, said, after.partition(" ")[0], tag, voice)
        joined = [(*start, *form) for form in forms for start in joined][:MOST_VARIANTS]
    return joined


@lru_cache(maxsize=2048)
def _pronounce(
    pieces: tuple[str, ...], word: str, following: str, tag: str, voice: str
) -> Sequence[Syllables]:
    """The pronunciations of `word`, which was typed as `pieces`, before the word `following`."""
    if own := _OWN_G2P.get(tag.partition("-")[0]):
        return own(pieces, word, following, tag)
    if voice == "ru" and len(word) > 1:
        return tuple(
            syllabify_ipa(pieces, russian_phones(each).ipa, voice) for each in russian_spellings(word)
        )
    spoken = phonemise(word, voice)
    # The next word keeps a word of one letter from being read as the letter's name.
    if following and len(word) == 1:
        together = phonemise(f"{word} {following}", voice)
        if len(together) == 1 + len(phonemise(following, voice)):
            spoken = together[:1]
    return (syllabify_ipa(pieces, [phone for part in spoken for phone in part], voice),)


def _runs(words: Sequence[NormalisedWord], is_wanted: Sequence[bool]) -> Iterator[list[int]]:
    """The indices of each run of wanted words within one phrase."""
    phrases = [0, *accumulate(word.token.ends_phrase for word in words)]
    for (_, wanted), run in groupby(range(len(words)), lambda index: (phrases[index], is_wanted[index])):
        if wanted:
            yield list(run)


def _mandarin(words: Sequence[NormalisedWord], fixed: Sequence[Fixed]) -> dict[int, Sequence[Syllables]]:
    """The pronunciations of each word in characters or pinyin, by its index."""
    chosen = [
        check_pinyin(word.token.text, each) if each else "" for word, each in zip(words, fixed, strict=True)
    ]
    usual = [word.readings[0] for word in words]
    found: dict[int, Sequence[Syllables]] = {}
    for run in _runs(
        words, [bool(pinyin) or is_mandarin(each) for pinyin, each in zip(chosen, usual, strict=True)]
    ):
        forms = pronounce_mandarin([usual[index] for index in run], [chosen[index] for index in run])
        for index, first in zip(run, forms, strict=True):
            # A number's other readings need only the next word, for their sandhi.
            after = [index + 1] if index + 1 in run else []
            others = (
                pronounce_mandarin([each, *(usual[i] for i in after)], [chosen[i] for i in (index, *after)])[
                    0
                ]
                for each in words[index].readings[1:]
            )
            found[index] = _interleaved([first, *others])
    has_tones = any(fixed) or any(regex.search(r"[^a-zA-Zü'\-]", usual[index]) for index in found)
    return found if has_tones else {index: [_toneless(forms[0])] for index, forms in found.items()}


def _toneless(syllables: Syllables) -> Syllables:
    """Pinyin with no tone anywhere in the text says nothing of its tones, so they are not judged."""
    return tuple(replace(each, tone=None) for each in syllables)


def _other_chinese(words: Sequence[NormalisedWord], tag: str) -> dict[int, Sequence[Syllables]]:
    """The same for Cantonese and Hakka, by eSpeak NG. It reads whole phrases, for polyphones and sandhi."""
    voice, usual = espeak_voice(tag), [word.readings[0] for word in words]
    found: dict[int, Sequence[Syllables]] = {}
    if voice and tag.partition("-")[0] in unspaced_scripts.CHINESE:
        for run in _runs(words, list(map(unspaced_scripts.is_han, usual))):
            syllables = iter(
                unspaced_scripts.syllabify_chinese("".join(usual[index] for index in run), voice)
            )
            found |= {index: [tuple(next(syllables) for _ in usual[index])] for index in run}
    return found
