"""Written words of languages other than English to their pronunciations."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import groupby, pairwise

from engine.errors import Refusal
from engine.text import spaceless
from engine.text.espeak import phonemise
from engine.text.foreign_numbers import spell_numerals
from engine.text.ipa import syllabify
from engine.text.languages import espeak_voice
from engine.text.script import Pronunciation, SpokenSyllable, WrittenWord
from engine.text.tokens import Token, typed_syllables


def read_foreign(tokens: Sequence[Token], tag: str) -> Iterator[tuple[WrittenWord, str]]:
    """Each word, and the text that a synthetic voice should be given for it and the gap after it."""
    voice, language = espeak_voice(tag), tag.partition("-")[0]
    shouted = all(token.plain == token.plain.upper() for token in tokens)
    plain = [token.plain.lower() if shouted else token.plain for token in tokens]
    said = [spell_numerals(word, tag, following) for word, following in pairwise([*plain, ""])]
    characters = _chinese(tokens, said, voice) if voice and language in spaceless.CHINESE else {}
    for index, token in enumerate(tokens):
        is_spelled = said[index].lower() == token.plain.lower()
        # In Catalan, l·l is a spelling and not a break.
        pieces = [token.text] if language == "ca" and "l·l" in token.text.lower() else typed_syllables(token.text)
        pieces = pieces if is_spelled else [said[index]]
        if index in characters:
            syllables = characters[index]
        elif voice is None:
            syllables = tuple(SpokenSyllable(piece, (), (), 0) for piece in pieces)
        elif language == "th":
            syllables = spaceless.thai(pieces)
        elif language == "ja" and not said[index].isascii():
            syllables = spaceless.japanese(pieces)
        else:
            following = "" if token.ends_phrase or index + 1 == len(tokens) else said[index + 1]
            words = [(tuple(pieces), said[index])] if is_spelled else [((w,), w) for w in said[index].split()]
            syllables = tuple(part for typed, word in words for part in _syllables(typed, word, following, voice))
        if not syllables:
            raise Refusal("bad_text", f"Sayable cannot tell how to say “{token.text}”. Write it in words.")
        pronunciation = Pronunciation(syllables, guessed=not all(syllable.phones for syllable in syllables))
        yield WrittenWord(token.text, token.offset, (pronunciation,), token.ends_phrase), said[index] + token.gap


@lru_cache(maxsize=2048)
def _syllables(pieces: tuple[str, ...], word: str, following: str, voice: str) -> tuple[SpokenSyllable, ...]:
    spoken = phonemise(word, voice)
    # The next word brings out a liaison, and keeps a word of one letter from being read as the letter's name.
    if following and (len(word) == 1 or voice.startswith("fr")):
        together = phonemise(f"{word} {following}", voice)
        if len(together) == 1 + len(phonemise(following, voice)) and (len(word) == 1 or len(spoken) == 1):
            spoken = together[:1]
    return syllabify(pieces, [phone for part in spoken for phone in part], voice)


def _chinese(tokens: Sequence[Token], said: list[str], voice: str) -> dict[int, tuple[SpokenSyllable, ...]]:
    """The syllables of each token that is spoken as characters, read together with the rest of its phrase."""
    found = {}
    phrase = 0
    runs = []
    for index, token in enumerate(tokens):
        is_characters = spaceless.is_characters(said[index])
        runs.append((phrase, is_characters))
        phrase += token.ends_phrase
    for (_, is_characters), run in groupby(range(len(tokens)), runs.__getitem__):
        if is_characters:
            indices = list(run)
            syllables = iter(spaceless.chinese("".join(said[index] for index in indices), voice))
            found |= {index: tuple(next(syllables) for _ in said[index]) for index in indices}
    return found
