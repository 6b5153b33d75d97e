"""The frontend for languages other than English, with G2P by eSpeak NG."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import accumulate, groupby, pairwise

import regex

from engine.errors import Refusal
from engine.languages import checked_language
from engine.text import unspaced_scripts
from engine.text.espeak import phonemise
from engine.text.foreign_g2p.free_variation import MOST_VARIANTS, Syllables
from engine.text.foreign_g2p.french import pronounce_french
from engine.text.foreign_g2p.german import pronounce_german
from engine.text.foreign_g2p.mandarin import is_mandarin, pronounce_mandarin
from engine.text.foreign_g2p.pinyin import parse_pinyin
from engine.text.foreign_g2p.spanish import pronounce_spanish
from engine.text.foreign_numbers import spell_numerals
from engine.text.ipa_syllabification import syllabify_ipa
from engine.text.languages import espeak_voice
from engine.text.script import Pronunciation, SpokenSyllable, WrittenWord
from engine.text.tokens import TextToken, typed_syllables

# Arabic and Hebrew letters with no vowel marks leave eSpeak to guess the vowels.
_NO_VOWELS = regex.compile(r"[[\p{Arabic}\p{Hebrew}\u200c]--\p{M}]+", regex.V1)
_OWN_G2P = {"es": pronounce_spanish, "fr": pronounce_french, "de": pronounce_german}
_GERMAN_MONTHS = frozenset({
    "Januar", "Jänner", "Februar", "März", "April", "Mai", "Juni", "Juli", "August", "September", "Oktober",
    "November", "Dezember",
})  # fmt: skip


def read_foreign(tokens: Sequence[TextToken], tag: str) -> Iterator[tuple[WrittenWord, str, str]]:
    """For each token: its `WrittenWord`, its TTS text, and the separator after it."""
    voice, language = espeak_voice(tag), tag.partition("-")[0]
    all_caps = all(token.plain == token.plain.upper() for token in tokens)
    plain = [token.plain.lower() if all_caps else token.plain for token in tokens]
    is_chinese = checked_language(tag) == "zh"
    normalised = [
        word if is_chinese and parse_pinyin(word) else spell_numerals(word, tag, following)
        for word, following in pairwise([*plain, ""])
    ]
    if language == "de":
        tokens, normalised = _german(tokens, normalised)
    characters = (
        _chinese(tokens, normalised, voice)
        if voice and language in unspaced_scripts.CHINESE and not is_chinese
        else {}
    )
    mandarin = _mandarin(tokens, normalised) if is_chinese else {}
    for index, token in enumerate(tokens):
        is_spelled = not any(map(str.isdecimal, token.plain))
        # In Catalan, l·l is a spelling and not a break.
        pieces = (
            [token.text] if language == "ca" and "l·l" in token.text.lower() else typed_syllables(token.text)
        )
        pieces = pieces if is_spelled else [normalised[index]]
        variants: Sequence[Syllables] = ()
        if index in mandarin:
            syllables, *variants = mandarin[index]
        elif index in characters:
            syllables = characters[index]
        elif voice is None:
            syllables = tuple(SpokenSyllable(piece, (), (), 0) for piece in pieces)
        elif language == "th":
            syllables = unspaced_scripts.syllabify_thai(pieces)
        elif language == "ja" and not normalised[index].isascii():
            syllables = unspaced_scripts.syllabify_japanese(pieces)
        else:
            following = "" if token.ends_phrase or index + 1 == len(tokens) else normalised[index + 1]
            words = (
                [(tuple(pieces), normalised[index])]
                if is_spelled
                else [((w,), w) for w in normalised[index].split()]
            )
            joined: list[Syllables] = [()]
            for (typed, said), after in zip(words, [*(w for _, w in words[1:]), following], strict=True):
                forms = _pronounce(typed, said, after.partition(" ")[0], tag, voice)
                joined = [(*start, *form) for form in forms for start in joined][:MOST_VARIANTS]
            syllables, *variants = joined or [()]
        if not syllables:
            raise Refusal("bad_text", f"Sayable cannot tell how to say “{token.text}”. Write it in words.")
        guessed = not all(syllable.phones for syllable in syllables) or bool(
            _NO_VOWELS.fullmatch(normalised[index])
        )
        word = WrittenWord(
            token.text,
            token.offset,
            tuple(Pronunciation(each, guessed) for each in (syllables, *variants)),
            token.ends_phrase,
        )
        yield word, normalised[index], token.spoken_gap


def _german(tokens: Sequence[TextToken], normalised: list[str]) -> tuple[list[TextToken], list[str]]:
    """German fixes: a day before a month becomes an ordinal, and compounds like Eisschrank get a hyphen.

    eSpeak misreads the "ssch" at such a join.
    """
    adjusted, spoken = (
        list(tokens),
        [regex.sub(r"(?<=\w\ws)(?=sch(?!en\b))", "-", word) for word in normalised],
    )
    for index, (token, following) in enumerate(pairwise(tokens)):
        if regex.fullmatch(r"\d\d?", token.plain) and token.gap == ". " and following.plain in _GERMAN_MONTHS:
            is_subject = index > 0 and tokens[index - 1].plain.lower() == "der"
            spoken[index] = spell_numerals(f"{token.plain}e", "de") + "n" * (not is_subject)
            adjusted[index] = token._replace(text=f"{token.text}.", gap=" ")
    return adjusted, spoken


@lru_cache(maxsize=2048)
def _pronounce(
    pieces: tuple[str, ...], word: str, following: str, tag: str, voice: str
) -> tuple[Syllables, ...]:
    if own := _OWN_G2P.get(tag.partition("-")[0]):
        return own(pieces, word, following, tag)
    return (_syllables(pieces, word, following, voice),)


def _mandarin(tokens: Sequence[TextToken], normalised: list[str]) -> dict[int, tuple[Syllables, ...]]:
    """The pronunciations of each token in characters or pinyin, by its index."""
    phrases = [0, *accumulate(token.ends_phrase for token in tokens)]
    found: dict[int, tuple[Syllables, ...]] = {}
    for (_, is_read), run in groupby(range(len(tokens)), lambda i: (phrases[i], is_mandarin(normalised[i]))):
        if is_read:
            indices = list(run)
            found |= zip(indices, pronounce_mandarin([normalised[index] for index in indices]), strict=True)
    return found


def _syllables(pieces: tuple[str, ...], word: str, following: str, voice: str) -> tuple[SpokenSyllable, ...]:
    """The syllables of `word`, which was typed as `pieces`, before the word `following`."""
    spoken = phonemise(word, voice)
    # The next word brings out a liaison, and keeps a word of one letter from being read as the letter's name.
    if following and (len(word) == 1 or voice.startswith("fr")):
        together = phonemise(f"{word} {following}", voice)
        if len(together) == 1 + len(phonemise(following, voice)) and (len(word) == 1 or len(spoken) == 1):
            spoken = together[:1]
    return syllabify_ipa(pieces, [phone for part in spoken for phone in part], voice)


def _chinese(
    tokens: Sequence[TextToken], normalised: list[str], voice: str
) -> dict[int, tuple[SpokenSyllable, ...]]:
    """The syllables of each Han token, by its index. G2P runs on whole phrases, for polyphones and sandhi."""
    found: dict[int, tuple[SpokenSyllable, ...]] = {}
    phrase = 0
    runs = []
    for index, token in enumerate(tokens):
        is_characters = unspaced_scripts.is_han(normalised[index])
        runs.append((phrase, is_characters))
        phrase += token.ends_phrase
    for (_, is_characters), run in groupby(range(len(tokens)), runs.__getitem__):
        if is_characters:
            indices = list(run)
            syllables = iter(
                unspaced_scripts.syllabify_chinese("".join(normalised[index] for index in indices), voice)
            )
            found |= {index: tuple(next(syllables) for _ in normalised[index]) for index in indices}
    return found
