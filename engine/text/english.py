"""The English frontend: tokens to readings, and readings to syllabified pronunciations."""

import re
from collections.abc import Iterator, Sequence
from difflib import SequenceMatcher
from functools import lru_cache
from itertools import chain, islice, product, zip_longest

from engine.errors import Refusal
from engine.text.abbreviations import calendar_name, precedes_name, read_abbreviation
from engine.text.amendments import Amendment, changes_to, headword
from engine.text.british import as_british, british_variants
from engine.text.connected_speech import ABSORBING_T, PhoneticContext, american_variants
from engine.text.context import TokenContext
from engine.text.fixed_phones import check_phones, piper_phonemes
from engine.text.g2p import BRITISH_SOUNDS
from engine.text.heteronyms import HETERONYMS, sense_first, sense_pattern
from engine.text.lexicon import fold, pronounce
from engine.text.normalisation import normalise_word
from engine.text.orthographic_syllables import has_same_letters, syllabify_written_word
from engine.text.phones import Phones, nuclei, strip_stress
from engine.text.script import Pronunciation, WrittenWord
from engine.text.tokens import TextToken, typed_syllables
from engine.text.units import unit_names

MOST_PRONUNCIATIONS = 12  # for one written word: each is a branch that the aligner must try

_SHORTEST_PHONE_NUMBER = 7  # digits
_DIGIT_GROUP = re.compile(r"\+?\d[\d-]*")

_SpokenWords = tuple[tuple[str, Phones], ...]
"""One pronunciation of one reading, as (spoken word, phones) pairs."""


def read_english(
    tokens: Sequence[TextToken],
    fixed: Sequence[Sequence[str] | None],
    amendments: tuple[Amendment, ...],
    *,
    is_british: bool,
) -> Iterator[tuple[WrittenWord, str, str, str]]:
    """For each token: its `WrittenWord`, its TTS text, its TTS text for Piper, and the separator after it.

    `fixed` holds, for each token, the ARPAbet that overrides the lexicon, or None.
    """
    tokens, contexts = _in_context(tokens, is_british)
    readings = [_readings(token.plain, context) for token, context in zip(tokens, contexts, strict=True)]
    for token, options in zip(tokens, readings, strict=True):
        if not options:
            raise Refusal("bad_text", f"Sayable cannot tell how to say “{token.text}”. Write it in words.")
    for index, (token, context, given) in enumerate(zip(tokens, contexts, fixed, strict=True)):
        in_sense = 0
        if given is not None:
            pronunciations = _fixed_pronunciation(
                token.text, readings[index], check_phones(token.text, given), is_british
            )
            is_overridden = True
        else:
            continues = index + 1 < len(tokens) and not token.ends_phrase
            neighbours = _phonetic_context(
                context,
                readings[index - 1][0].split()[-1] if context.before else "",
                readings[index + 1][0].split()[0] if continues else "",
            )
            usual = _pronunciations(token.text, readings[index], neighbours, (), is_british)
            pronunciations = _pronunciations(token.text, readings[index], neighbours, amendments, is_british)
            is_overridden = pronunciations[0] != usual[0]
            if token.plain.lower() in HETERONYMS and (pattern := sense_pattern(tokens, index)):
                pronunciations, in_sense = sense_first(pronunciations, pattern)
        word = WrittenWord(token.text, token.offset, pronunciations, token.ends_phrase, in_sense)
        spoken = _tts_text(token.plain, readings[index][0])
        phonetic = f"[[{piper_phonemes(pronunciations[0])}]]" if is_overridden or in_sense else spoken
        yield word, spoken, phonetic, token.spoken_gap or " "


def _in_context(tokens: Sequence[TextToken], is_british: bool) -> tuple[list[TextToken], list[TokenContext]]:
    """The tokens, with each abbreviation's full stop moved into its text, and their contexts."""
    adjusted: list[TextToken] = []
    contexts = []
    all_capitals = len(tokens) > 1 and all(token.plain == token.plain.upper() for token in tokens)
    in_telephone_number = _telephone_number_groups(tokens)
    for index, token in enumerate(tokens):
        before = adjusted[-1].plain if adjusted and not adjusted[-1].ends_phrase else ""
        after = tokens[index + 1].plain if index + 1 < len(tokens) else ""
        all_caps = all_capitals or _in_capitals(tokens, index)
        after_dash = bool(adjusted) and _opens_range(adjusted[-1])
        before_full_stop = token.gap.startswith(".")
        context = TokenContext(
            before, after, is_british, before_full_stop, all_caps, index in in_telephone_number, after_dash
        )
        if (
            context.before_full_stop
            and not token.gap.startswith("..")
            and _owns_full_stop(token.plain, context)
        ):
            is_road = token.plain.lower() in ("st", "dr") and normalise_word(token.plain, context)[0] in (
                "street",
                "drive",
            )
            ends_sentence = not after or (after[0].isupper() and (is_road or not precedes_name(token.plain)))
            token = token._replace(text=token.text + ".", gap=token.gap[0 if ends_sentence else 1 :])
        elif token.ends_phrase:
            context = context._replace(after="")
        adjusted.append(token)
        contexts.append(context)
    return adjusted, contexts


def _opens_range(token: TextToken) -> bool:
    """Whether a token is a number, time, day or month that a dash follows."""
    is_end = token.plain[-1].isdigit() or re.search(r"\d[ap]m$", token.plain) or calendar_name(token.plain)
    return bool(is_end) and token.gap.strip(". ") in ("-", "–")


def _telephone_number_groups(tokens: Sequence[TextToken]) -> set[int]:
    """The indices of tokens in digit runs as long as a telephone number: (555) 123 4567."""
    groups: set[int] = set()
    run: list[int] = []
    for index, token in enumerate(tokens):
        if is_group := _DIGIT_GROUP.fullmatch(token.plain):
            run.append(index)
        if len(run) > 1 and sum(len(tokens[member].plain) for member in run) >= _SHORTEST_PHONE_NUMBER:
            groups.update(run)
        if not is_group or token.gap not in (" ", ") ", ")", " (", "\xa0"):
            run = []
    return groups


def _owns_full_stop(word: str, context: TokenContext) -> bool:
    """Whether the full stop after a word marks it as an abbreviation."""
    if context.before[-1:].isdigit() and (word == "in" or unit_names(word)) and context.after[:1].islower():
        return True
    return bool(re.search(r"(?<![A-Za-z])[A-Za-z]\.[A-Za-z]$", word) or read_abbreviation(word, context))


def _in_capitals(tokens: Sequence[TextToken], index: int) -> bool:
    """Whether the word is one of three in a row in capitals; two may be initials, as in “the US FBI”."""
    if not tokens[index].plain.isupper():
        return False
    nearby = tokens[max(index - 2, 0) : index + 3]
    # Commas separate a list of initialisms.
    marks = ("01"[token.plain.isupper()] + "," * ("," in token.gap) for token in nearby)
    return "111" in "".join(marks)


@lru_cache(maxsize=4096)
def _readings(word: str, context: TokenContext) -> tuple[str, ...]:
    """The normalised readings of a token in which every word can be pronounced."""
    return tuple(
        reading
        for reading in normalise_word(word, context)
        if all(pronounce(part)[0] for part in reading.split())
    )


def _phonetic_context(context: TokenContext, before: str, after: str) -> PhoneticContext:
    """`before` and `after` are the neighbouring spoken words, or "" across a pause."""
    return PhoneticContext(
        following=_onset_class(after) if after else "pause",
        starts_phrase=not before,
        absorbs_t=context.before.lower() in ABSORBING_T,
        after_sh=bool(before) and pronounce(before)[0][0][-1] == "SH",
        next_fricative=_assimilating_onset(after) if after else "",
    )


def _assimilating_onset(word: str) -> str:
    first = pronounce(word)[0][0][0]
    return first if first in ("SH", "F") else ""


def _onset_class(word: str) -> str:
    """How a word begins, as a value for `PhoneticContext.following`."""
    if word in ("to", "you", "your"):
        return word[:3]
    return "vowel" if pronounce(word)[0][0][0][-1].isdigit() else "consonant"


@lru_cache(maxsize=2048)
def _pronunciations(
    typed: str,
    readings: tuple[str, ...],
    neighbours: PhoneticContext,
    amendments: tuple[Amendment, ...],
    is_british: bool,
) -> tuple[Pronunciation, ...]:
    """Up to `MOST_PRONUNCIATIONS` distinct pronunciations of a written word, the most usual first."""
    # Every reading gets its usual pronunciation before any gets a second.
    each_reading = [
        _reading_pronunciations(reading.split(), neighbours, amendments, is_british) for reading in readings
    ]
    # An amendment may also apply to the written word as a whole: “SQL” as “sequel”.
    if (whole := headword(typed)) not in map(fold, readings):
        each_reading.append(((whole, phones),) for phones in changes_to(whole, amendments).added)
    interleaved = zip_longest(*each_reading)
    breaks = len(typed_syllables(typed))
    distinct: dict[object, Pronunciation] = {}
    for spoken in filter(None, chain.from_iterable(interleaved)):
        syllables = syllabify_written_word(typed, spoken, is_british=is_british)
        if all(syllable.phones for syllable in syllables):
            guessed = any(
                pronounce(word)[1] and phones not in changes_to(word, amendments).added
                for word, phones in spoken
            )
            pronunciation = Pronunciation(syllables, guessed=guessed)
            stressed = [syllable.stress == 1 for syllable in syllables] if len(syllables) > 1 else []
            distinct.setdefault((pronunciation.phones, *stressed), pronunciation)
        if len(distinct) == MOST_PRONUNCIATIONS:
            break
    if not distinct:
        raise Refusal("bad_text", f"“{typed}” is broken into {breaks} syllables, but has fewer sounds.")
    return tuple(distinct.values())


def _reading_pronunciations(
    words: list[str], neighbours: PhoneticContext, amendments: tuple[Amendment, ...], is_british: bool
) -> Iterator[_SpokenWords]:
    """One reading's pronunciations, those that differ least from the usual one first."""
    choices = []
    for index, word in enumerate(words):
        following, fricative = neighbours.following, neighbours.next_fricative
        if index + 1 < len(words):
            following, fricative = _onset_class(words[index + 1]), _assimilating_onset(words[index + 1])
        word_context = (PhoneticContext(starts_phrase=False) if index else neighbours)._replace(
            following=following, next_fricative=fricative
        )
        forms = _word_variants(word, word_context, amendments, is_british)
        if word[0].isupper() and words[index + 1 :] and words[index + 1][0].isupper():
            # Of letters in a row, the last has the main stress.
            forms = [tuple(phone.replace("1", "2") for phone in phones) for phones in forms]
        choices.append([(word, phones) for phones in forms])
    combinations = islice(product(*(range(len(forms)) for forms in choices)), 256)
    for chosen in sorted(combinations, key=sum):
        yield tuple(forms[choice] for forms, choice in zip(choices, chosen, strict=True))


def _word_variants(
    word: str, word_context: PhoneticContext, amendments: tuple[Amendment, ...], is_british: bool
) -> list[Phones]:
    """A spoken word's pronunciations in context, after amendments.

    Added ones replace those from G2P, or come right after the first from the lexicon, so that the limit on
    variants never drops them.
    """
    listed, guessed = pronounce(word)
    added, removed = changes_to(word, amendments)
    kept = tuple(phones for phones in listed if phones not in removed)
    if added and (guessed or not kept):
        return list(added)
    forms = american_variants(word, kept or listed, word_context)
    forms = british_variants(word, forms, guessed, word_context) if is_british else forms
    if removed:
        removed_keys = _in_any_accent(word, removed) - _in_any_accent(word, kept)
        forms = [
            phones for phones in forms if phones not in removed and _scoring_key(phones) not in removed_keys
        ] or forms
    return [forms[0], *added, *forms[1:]]


def _in_any_accent(word: str, listed: Sequence[Phones]) -> set[Phones]:
    """The scoring keys of the `listed` pronunciations, in both American and British forms."""
    return {_scoring_key(form) for phones in listed for form in (phones, as_british(word, phones))}


def _scoring_key(phones: Phones) -> Phones:
    """A pronunciation reduced to what scoring distinguishes: American phones and primary stress."""
    return tuple(
        BRITISH_SOUNDS.get(strip_stress(phone), strip_stress(phone)) + "1" * (phone[-1] == "1")
        for phone in phones
    )


@lru_cache(maxsize=2048)
def _fixed_pronunciation(
    typed: str, readings: tuple[str, ...], phones: Phones, is_british: bool
) -> tuple[Pronunciation, ...]:
    """The given `phones`, syllabified against the reading that is most like them."""

    def similarity(reading: str) -> float:
        usual = [strip_stress(phone) for word in reading.split() for phone in pronounce(word)[0][0]]
        return SequenceMatcher(None, usual, [strip_stress(phone) for phone in phones]).ratio()

    reading = max(readings, key=similarity) if len(readings) > 1 else readings[0]
    letters = reading.lower()
    if not has_same_letters(typed, reading) or len(nuclei(phones)) > len(typed):
        letters = reading.replace("W", "double u").lower()
    syllables = syllabify_written_word(typed, [(letters, phones)], is_british=is_british)
    if not all(syllable.phones for syllable in syllables):
        raise Refusal("bad_text", f"“{typed}” is broken into more syllables than it has phones.")
    return (Pronunciation(syllables),)


def _tts_text(plain: str, reading: str) -> str:
    """The text that makes a TTS voice say `reading` for the token `plain`."""
    if reading == plain.lower():
        return reading if plain.isupper() and reading != "i" else plain
    # Hyphens make a voice name the letters, and keep it from reading A as the article.
    return re.sub(r"(?<=\b[A-Z]) (?=[A-Z]\b)|(?<=-) |(?<=\bA) | (?=A\b)", "-", reading).replace("--", "-")
