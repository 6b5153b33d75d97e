"""Heteronyms such as “read” and “record”: which pronunciation a sentence has, judged by the words around.

Every pronunciation still passes. The sentence's own is the one that the model says and that a tip teaches.
"""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace

from engine.text.script import Pronunciation, Script
from engine.text.tokens import TextToken


def _words(listed: str) -> frozenset[str]:
    return frozenset(listed.split())


_STRESS_SHIFTS = """
    addict combat compound conduct conflict console content contest contract contrast converse convert convict
    decrease defect desert digest discount escort exploit export extract import incline increase insert insult
    object perfect permit present produce progress project protest rebel recall record refund refuse reject
    subject survey suspect torment transfer transport update upgrade"""
_WEAK_ENDINGS = """
    advocate alternate appropriate approximate associate coordinate delegate deliberate duplicate elaborate
    estimate graduate moderate separate"""
# Patterns over ARPAbet: the verb's pronunciation, and the noun's or adjective's.
_SENSES = {
    **dict.fromkeys(_STRESS_SHIFTS.split(), (r"^\D*[02]", r"^\D*1")),
    **dict.fromkeys(_WEAK_ENDINGS.split(), (r"EY\d T", r"[AI]H0 T( S)?$")),
    **dict.fromkeys(("use", "abuse", "excuse", "misuse", "close"), (r"1 Z", r"1 S")),
    "live": ("IH1", "AY1"),
    "wind": ("AY1", "IH1"),
    "tear": ("EH1", "IH1"),
    "sow": ("OW1", "AW1"),
}
HETERONYMS = frozenset({"read", *_SENSES, *(f"{word}s" for word in _SENSES)})
_BEFORE_INFINITIVE = _words(
    """to will would can could shall should may might must do does did don't doesn't didn't won't can't cannot
    couldn't wouldn't shouldn't please let's i'll you'll he'll she'll we'll they'll"""
)
_SUBJECTS = _words("i you we they he she it who")
_DETERMINERS = _words(
    "a an the my your his her its our their this these those some any no every each another"
)
_PREPOSITIONS = _words("of in on at for with by from about without into")
_BE = _words(
    "am is are was were be been being isn't aren't wasn't weren't i'm it's that's you're we're they're"
)
_HAVE = _words("have has had having haven't hasn't hadn't i've you've we've they've he's she's")
_ADVERBS = _words("not never ever already just always often also still usually sometimes really all both")
_OBJECTS = _words("me him us them it")
_PAST_TIMES = _words("yesterday ago last")
_WORDS_AROUND = 8


def sense_pattern(tokens: Sequence[TextToken], index: int) -> str | None:
    """A pattern for the ARPAbet of this token, one of `HETERONYMS`, in its sentence, or None if in doubt."""
    word = tokens[index].plain.lower()
    before = _phrase(tokens, range(index - 1, max(index - _WORDS_AROUND, -1), -1), gap_at=0)
    after = _phrase(tokens, range(index + 1, min(index + _WORDS_AROUND, len(tokens))), gap_at=-1)
    before = [each for each in before if each not in _ADVERBS]
    if word == "read":
        return _read(before, after)
    verb, noun = _SENSES.get(word) or _SENSES[word[:-1]]
    last, second_last, following = [*before, ""][0], [*before, "", ""][1], [*after, ""][0]
    if last in _BEFORE_INFINITIVE or last in _SUBJECTS:
        return verb
    if last in _DETERMINERS or last in _PREPOSITIONS or last in _BE or last in ("very", "so", "too"):
        return noun
    if following in _DETERMINERS or following in _OBJECTS:
        return verb
    return noun if second_last in ("a", "an") and not word.endswith("s") else None


def _phrase(tokens: Sequence[TextToken], indices: range, *, gap_at: int) -> list[str]:
    """The words at `indices` up to a pause. `gap_at` is the offset of the token whose gap is crossed."""
    words = []
    for index in indices:
        if tokens[index + gap_at].ends_phrase:
            break
        words.append(tokens[index].plain.lower())
    return words


def _read(before: list[str], after: list[str]) -> str | None:
    past, present = "EH1", "IY1"
    # In a question the auxiliary stands before the subject: “Have you read it?”
    for word in before[: 2 if before[:1] and before[0] in _SUBJECTS else 1]:
        if word in _HAVE or word in _BE:
            return past
        if word in _BEFORE_INFINITIVE:
            return present
    if before[:1] in (["he"], ["she"]) or not _PAST_TIMES.isdisjoint([*before, *after]):
        return past if before else present
    return present if after and not before else None


def sense_first(
    pronunciations: Sequence[Pronunciation], pattern: str
) -> tuple[tuple[Pronunciation, ...], int]:
    """The pronunciations with those that fit `pattern` first, and their number: 0 if that is all or none."""
    fitting = [each for each in pronunciations if re.search(pattern, " ".join(each.arpabet))]
    others = [each for each in pronunciations if each not in fitting]
    return (*fitting, *others), len(fitting) if others else 0


def without_other_senses(script: Script, misread: Iterable[tuple[int, Pronunciation]]) -> Script | None:
    """`script` narrowed to the sentence's own sense, for each `misread` word that was aligned with another.

    Returns None if there is no such word.
    """
    words = list(script.words)
    for index, aligned in misread:
        own = words[index].pronunciations[: words[index].in_sense]
        if own and aligned not in own:
            words[index] = replace(words[index], pronunciations=own)
    return None if tuple(words) == script.words else replace(script, words=tuple(words))
