"""The entry point of the text frontend: written text to a `Script` of words and pronunciations."""

from collections.abc import Iterable, Sequence
from itertools import islice

import regex

from engine.errors import Refusal
from engine.limits import Limits
from engine.text.addresses import join_addresses
from engine.text.alphabets import check_alphabet
from engine.text.amendments import Amendment, validate_amendments
from engine.text.asides import blank_asides
from engine.text.english import read_english
from engine.text.foreign import read_foreign
from engine.text.foreign_normalisation import normalise_foreign
from engine.text.languages import is_british, normalise_tag
from engine.text.lengths import attach_marks
from engine.text.script import Script
from engine.text.tokens import TextToken, tokenise

LONGEST_WORD = 100  # characters: room for the longest German compounds, and for a Thai phrase
_MOST_CHARACTERS_A_WORD = 200  # with the spaces and punctuation around it
# What is left of an accent or a curly mark after a file was opened in the wrong encoding.
_MOJIBAKE = regex.compile(r"\ufffd|â€\S?|(?<=\p{Ll})Ã[\xa1-\xbf]")


def read_text(
    text: str,
    *,
    language: str = "en",
    phones: Sequence[Sequence[str] | None] | None = None,
    amendments: Sequence[Amendment] = (),
    max_words: int = Limits.max_words,
) -> Script:
    """Tokenise, normalise and phonemise a text. Raises a `Refusal` that names what is wrong with it.

    `phones` has an entry for each written word: None, or what fixes its pronunciation. That is ARPAbet in
    English, pinyin in Mandarin, and IPA in the other languages whose sounds are checked.
    `amendments` change the English lexicon for the other words.
    """
    tag = normalise_tag(language)
    tokens = _written_words(text, tag, max_words, None if phones is None else len(phones))
    if tag.partition("-")[0] != "en":
        normalised = normalise_foreign(tokens, tag)
        # A list that fixes nothing may count the tokens, of which some have now been joined.
        is_blank = phones is not None and len(phones) == len(tokens) and not any(phones)
        fixed = _one_for_each(None if is_blank else phones, len(normalised))
        foreign = list(read_foreign(normalised, fixed, tag))
        return Script(
            text,
            tag,
            tuple(each.word for each in foreign),
            _joined((each.spoken, each.gap) for each in foreign),
            _joined((each.phonetic, each.gap) for each in foreign),
            _joined((each.espeak_input, each.gap) for each in foreign),
        )
    fixed = _one_for_each(phones, len(tokens))
    entries = list(read_english(tokens, fixed, validate_amendments(amendments), is_british=is_british(tag)))
    spoken = _joined((tts_text, gap) for _, tts_text, _, gap in entries)
    phonetic = _joined((tts_text, gap) for _, _, tts_text, gap in entries)
    return Script(text, tag, tuple(word for word, *_ in entries), spoken, phonetic)


def _one_for_each(
    phones: Sequence[Sequence[str] | None] | None, words: int
) -> Sequence[Sequence[str] | None]:
    if phones is not None and len(phones) != words:
        raise Refusal("bad_text", f"The text has {words} words, but phones are given for {len(phones)}.")
    return phones or [None] * words


def _joined(words: Iterable[tuple[str, str]]) -> str:
    """TTS text from each word's, and the separator after it."""
    return "".join(word + gap for word, gap in words).rstrip(", ")


def _written_words(text: str, tag: str, max_words: int, expected: int | None) -> Sequence[TextToken]:
    """The tokens of a text. Raises `Refusal` if it is empty, too long, garbled or in the wrong alphabet.

    `expected` is the number of words for which phones are given. They may count the words of an aside and the
    parts of an address, which are then read too.
    """
    if not text.strip():
        raise Refusal("bad_text", "The text is empty. Type the words to read.")
    if len(text) > max_words * _MOST_CHARACTERS_A_WORD:
        raise Refusal("too_long", f"The text is too long. Shorten it to {max_words} words or fewer.")
    if mojibake := _MOJIBAKE.search(text):
        raise Refusal("bad_text", f"The text has a damaged character, “{mojibake[0]}”. Type that word again.")
    language = tag.partition("-")[0]
    spoken = blank_asides(text, is_english=language == "en")
    most = 2 * max_words  # The parts of addresses are yet to be joined.
    tokens: Sequence[TextToken] = list(islice(tokenise(spoken, japanese=language == "ja"), most + 1))
    if language == "en" and len(tokens) <= most:
        tokens = attach_marks(spoken, join_addresses(spoken, tokens))
    if expected not in (None, len(tokens)):
        every_word = list(islice(tokenise(text, japanese=language == "ja"), most))
        tokens = every_word if len(every_word) == expected else tokens
    if len(tokens) > max_words:
        raise Refusal("too_long", f"The text has more than {max_words} words. Split it into shorter texts.")
    if not any(character.isalnum() for token in tokens for character in token.plain):
        found = "emoji" if regex.search(r"\p{Extended_Pictographic}", text) else "punctuation or symbols"
        raise Refusal("bad_text", f"The text has no words, only {found}. Type the words to read.")
    for token in tokens:
        if len(token.plain) > LONGEST_WORD:
            raise Refusal("bad_text", f"“{token.text[:20]}…” is too long for one word. Add spaces to it.")
        check_alphabet(token, tag)
    return tokens
