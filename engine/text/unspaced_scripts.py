"""Syllabification of Chinese, Japanese and Thai, which are written without spaces."""

import re
from collections.abc import Sequence
from itertools import accumulate, pairwise

import regex

from engine.text.espeak import phonemise
from engine.text.ipa_syllabification import clean_espeak_phone
from engine.text.script import SpokenSyllable
from engine.text.tokens import plain_form

CHINESE = frozenset({"zh", "cmn", "yue", "hak"})

_TONE_LETTERS = str.maketrans("12345", "˩˨˧˦˥")
# eSpeak names Mandarin's tones by their pitches, and Cantonese's by number.
_TONES = {"11": "", "55": "˥"}
_CANTONESE_TONES = {"1": "˥", "2": "˧˥", "3": "˧", "4": "˨˩", "5": "˩˧", "6": "˨", "7": "˥"}
_KANA_SYLLABLE = regex.compile(r"\X[ぁぃぅぇぉゃゅょァィゥェォャュョ]?[ーｰ]*[んンっッ]?")
# Without a dictionary, a particle is known by its place: at a word's end, or after a kanji or a pronoun.
_PARTICLE = regex.compile(
    r"""(?<!^は|^いろ)は$ | (?<!^[えへ])へ$ | (?<=\p{Han})[はへ] | へ(?=い[きくっ]|かえ|き[まて]|ようこそ)
      | (?<=わたし|ぼく|あなた|かれ|[こそあ]れ|[こそ]こ|きょう|あした|さん|[でにと])は""",
    regex.X,
)
_PARTICLE_SOUNDS = str.maketrans("はへ", "わえ")
_MOST_DOUBTFUL_PARTICLES = 4
_THAI_SYLLABLE = regex.compile(
    r"""[เแโใไ]? (?:ห[งญนมยรลว]|[กขคตปผพ][รลว](?=[ะ-ู่-๋็])|[ก-ฮ]) [ัิ-ู็-๋]* (?:[อยว](?![ะ-ู็-๋]))? [าำ]? ะ?
        (?: (?<![ะำ]|[ใไ].{1,3}) [ก-ฮ](?![ะ-ู็-๋]|อ(?![ะ-ู็-๋])|[รล][ะ-ู]) )?
        (?:[ก-ฮ]{1,2}[ิุ]?์)? \p{M}* | [^\p{Thai}]+ | \X""",
    regex.X,
)


def is_han(word: str) -> bool:
    return regex.fullmatch(r"\p{Han}+", word) is not None


def syllabify_chinese(characters: str, voice: str) -> list[SpokenSyllable]:
    """One syllable for each character, with G2P run on them together. Tones are IPA tone letters."""
    phones = _toned_phones(characters, voice)
    toned = [index for index, (_, tone) in enumerate(phones) if tone is not None]
    if len(toned) != len(characters):
        if len(characters) == 1:
            return [SpokenSyllable(characters, (), (), 0)]
        half = len(characters) // 2
        return syllabify_chinese(characters[:half], voice) + syllabify_chinese(characters[half:], voice)
    syllables, start = [], 0
    for character, vowel, next_vowel in zip(characters, toned, [*toned[1:], None], strict=True):
        end = len(phones) if next_vowel is None else vowel + 1
        if next_vowel is not None and end < next_vowel:
            # A consonant between two vowels closes this syllable if it closes the character said alone.
            end += (phones[end][0] == "ŋ" and voice != "yue") or _toned_phones(character, voice)[-1:] == [
                phones[end]
            ]
        sounds = [sound for sound, _ in phones[start:end]]
        tone = phones[vowel][1] or ""
        syllables.append(SpokenSyllable(character, tuple(sounds), (*sounds[:-1], sounds[-1] + tone), 0))
        start = end
    return syllables


def _toned_phones(characters: str, voice: str) -> list[tuple[str, str | None]]:
    """Each phone with its tone, or None for a phone that bears none.

    eSpeak's IPA keeps only the first digit of a tone, so tones are read from its ASCII phone names.
    """
    sounds = [phone for word in phonemise(characters, voice) for phone in word]
    names = [name for word in phonemise(characters, voice, ipa=False) for name in word if name[0] != "_"]
    if len(sounds) != len(names):
        return []
    phones: list[tuple[str, str | None]] = []
    for sound, name in zip(sounds, names, strict=True):
        if digits := re.search(r"\d+$", name):
            tones = _CANTONESE_TONES if voice == "yue" else _TONES
            phones.append(
                (clean_espeak_phone(sound[:-1]), tones.get(digits[0], digits[0].translate(_TONE_LETTERS)))
            )
        else:
            phones.append((clean_espeak_phone(sound), None))
    return phones


def kana_as_said(word: str) -> list[str]:
    """A Japanese word with the particles は and へ as わ and え, then with each doubtful one swapped."""
    likely = _PARTICLE.sub(lambda match: match[0].translate(_PARTICLE_SOUNDS), word)
    inner = [m.start() for m in regex.finditer("(?<=.)[はへ]", word)][:_MOST_DOUBTFUL_PARTICLES]
    swap = str.maketrans("はへわえ", "わえはへ")
    others = [
        likely[:at] + likely[at].translate(swap) + likely[at + 1 :] for at in inner if at < len(word) - 1
    ]
    return [likely, *others]


def syllabify_japanese(pieces: Sequence[str]) -> list[tuple[SpokenSyllable, ...]]:
    """A Japanese word's pronunciations. eSpeak cannot read kanji, so each is a syllable without phones."""
    texts = pieces if len(pieces) > 1 else _KANA_SYLLABLE.findall(pieces[0])
    edges = list(pairwise([0, *accumulate(map(len, texts))]))
    return [
        tuple(_kana_syllable(text, said[start:end]) for text, (start, end) in zip(texts, edges, strict=True))
        for said in kana_as_said("".join(texts))
    ]


def _kana_syllable(text: str, said: str) -> SpokenSyllable:
    kana = plain_form(said).rstrip("っッ")
    spoken = phonemise(kana, "ja") if regex.fullmatch(r"[\p{Hiragana}\p{Katakana}ー]+", kana) else ()
    phones = tuple(tidy for word in spoken for phone in word if (tidy := clean_espeak_phone(phone)))
    return SpokenSyllable(text, phones, phones, 0)


def syllabify_thai(pieces: Sequence[str]) -> tuple[SpokenSyllable, ...]:
    """Syllables from the spelling alone, without phones, since eSpeak's Thai misreads most vowels."""
    texts = pieces if len(pieces) > 1 else _THAI_SYLLABLE.findall(pieces[0])
    return tuple(SpokenSyllable(text, (), (), 0) for text in texts)
