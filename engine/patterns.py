"""Patterns: the habits of a reading, a learner or a class, found by pooling weak evidence for each phone.

One doubtful /z/ says little, and ten say a lot. A phone's `leaning.strength` is the negative logarithm of the
share of natives' tokens that lean as far, so its mean over tokens is Fisher's combined test.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from math import log, sqrt

from engine.result import Leaning, Pattern, Position, Word
from engine.text.phones import PHONES

MIN_STRENGTH, MAX_STRENGTH = 1.6, 5.0
"""A phone leans once it is more doubtful than four in five native tokens. No token counts for over 5."""
MAX_PATTERNS = 5
TONE_LETTERS = {1: "˥", 2: "˧˥", 3: "˨˩˦", 4: "˥˩", 5: "˧"}
"""A pattern names a Mandarin tone by its IPA letters."""

_NATIVE_MEAN, _TOKEN_VARIANCE, _SPEAKER_VARIANCE = 0.3, 1.6, 0.12
"""Of natives' strengths, with 0 for a token that does not lean."""
_SURE = 3.1
"""In standard deviations. Set on train so that under one in ten native paragraphs has a pattern."""
_OTHER_RIVALS_WEIGHT = 0.4
"""A sound between two others leans now to one and now to the other."""
_POSITION_COST = 0.3
"""In standard deviations: a pattern is tied to a position only where that explains it clearly better."""
_MIN_COUNT = 2
_PLAIN_FROM, _NATIVE_PLAIN_SHARE, _MIN_PLAIN_SHARE = 2.5, 0.015, 0.1
"""Above this strength a token counts, in part or whole, as a plain substitution. Natives seldom have one."""
_POSITIONS: tuple[Position | None, ...] = (None, "initial", "final")


@dataclass(frozen=True, kw_only=True)
class Tally:
    """`count` tokens of `phone` that lean to one sound, or to none if `heard_ipa` is None.

    `strength` is their sum. Tallies with the same other fields may be added up, also in a database.
    """

    phone: str
    position: Position | None
    heard: str | None
    heard_ipa: str | None
    count: int
    strength: float


def find_patterns(words: Sequence[Word]) -> tuple[Pattern, ...]:
    """The habits of one reading, the surest first, each with the words that show it, the clearest first."""
    tokens = sorted(_tokens(words), key=lambda token: -token[1].strength)
    return tuple(
        replace(pattern, words=tuple(dict.fromkeys(at for at, token in tokens if _shows(token, pattern))))
        for pattern in pooled_patterns(token for _, token in tokens)[:MAX_PATTERNS]
    )


def tally(words: Sequence[Word]) -> list[Tally]:
    """What a reading adds to the evidence about its reader."""
    sums: dict[Tally, list[float]] = defaultdict(list)
    for _, token in _tokens(words):
        sums[replace(token, strength=0)].append(token.strength)
    return [replace(key, count=len(each), strength=round(sum(each), 1)) for key, each in sums.items()]


def pooled_patterns(tallies: Iterable[Tally]) -> list[Pattern]:
    """The habits in any number of readings of one language: one at most for each phone, the surest first."""
    by_phone: dict[str, list[Tally]] = defaultdict(list)
    for each in tallies:
        by_phone[each.phone].append(each)
    best = [max(found, key=_sureness) for rows in by_phone.values() if (found := list(_candidates(rows)))]
    return [pattern for sureness, pattern in sorted(best, key=_sureness, reverse=True) if sureness >= _SURE]


def _sureness(candidate: tuple[float, Pattern]) -> float:
    return candidate[0]


def _candidates(tallies: Sequence[Tally]) -> Iterator[tuple[float, Pattern]]:
    """A z-score for each rival of one phone, anywhere and at each edge of a word."""
    if sum(row.count for row in tallies if row.heard_ipa is not None) < _MIN_COUNT:
        return
    for position in _POSITIONS:
        rows = [row for row in tallies if position in (None, row.position)]
        tokens, total = sum(row.count for row in rows), sum(row.strength for row in rows)
        for heard, ipa in dict.fromkeys((row.heard, row.heard_ipa) for row in rows):
            leaning = [row for row in rows if row.heard_ipa == ipa]
            count, own = sum(row.count for row in leaning), sum(row.strength for row in leaning)
            if ipa is not None and count >= _MIN_COUNT:
                excess = (own + _OTHER_RIVALS_WEIGHT * (total - own)) / tokens - _NATIVE_MEAN
                z_score = excess / sqrt(_SPEAKER_VARIANCE + _TOKEN_VARIANCE / tokens)
                z_score = max(z_score, _plain_z_score(own, count, tokens))
                found = Pattern(
                    phone=rows[0].phone, heard=heard, heard_ipa=ipa, position=position, count=count, of=tokens
                )
                yield z_score - _POSITION_COST * bool(position), found


def _plain_z_score(strength: float, count: int, tokens: int) -> float:
    """For a habit that is plain in a minority of tokens, as in some words only: a Poisson test."""
    plain = (strength - _PLAIN_FROM * count) / (MAX_STRENGTH - _PLAIN_FROM)
    if plain <= _MIN_COUNT or plain < _MIN_PLAIN_SHARE * tokens:
        return 0
    return sqrt(
        2 * (plain * log(plain / (_NATIVE_PLAIN_SHARE * tokens)) - plain + _NATIVE_PLAIN_SHARE * tokens)
    )


def _shows(token: Tally, pattern: Pattern) -> bool:
    is_same = (token.phone, token.heard_ipa) == (pattern.phone, pattern.heard_ipa)
    return is_same and pattern.position in (None, token.position)


def _tokens(words: Sequence[Word]) -> Iterator[tuple[int, Tally]]:
    """Each phone and tone that was said, with its word's index."""
    for index, word in enumerate(words):
        if word.verdict == "omitted":
            continue
        phones = [phone for syllable in word.syllables for phone in syllable.phones]
        edges: dict[int, Position] = {0: "initial", len(phones) - 1: "final"}
        for at, phone in enumerate(phones):
            leaning = phone.leaning
            if leaning is None and phone.heard is not None:  # Stored before results had leanings.
                ipa = phone.heard_ipa or ipa_of(phone.heard)
                leaning = Leaning(heard=phone.heard, heard_ipa=ipa, strength=MAX_STRENGTH)
            yield index, _token(phone.phone, edges.get(at), leaning)
        for tone in (syllable.tone for syllable in word.syllables if syllable.tone):
            leaning = None
            if tone.heard and tone.heard != tone.expected:
                letters = TONE_LETTERS[tone.heard]
                leaning = Leaning(heard=letters, heard_ipa=letters, strength=MAX_STRENGTH - 1)
            yield index, _token(TONE_LETTERS[tone.expected], None, leaning)


def _token(phone: str, position: Position | None, leaning: Leaning | None) -> Tally:
    heard, ipa, strength = (
        (leaning.heard, leaning.heard_ipa, leaning.strength) if leaning else (None, None, 0)
    )
    return Tally(phone=phone, position=position, heard=heard, heard_ipa=ipa, count=1, strength=strength)


def ipa_of(phone: str) -> str:
    """The IPA of an ARPAbet symbol. Any other symbol is IPA already."""
    return PHONES[phone].ipa if phone in PHONES else phone
