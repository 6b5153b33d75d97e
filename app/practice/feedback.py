"""A result laid over the typed text, with what to fix in the order that helps most.

The pages and the terminal both read this, so it imports nothing of the web stack.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

from app.lessons.writing import joined, shown
from engine.result import GOOD_FROM, Assessment, Insertion, Pause, Phone, Syllable, Verdict, Word
from engine.text.phones import PHONES, PhoneInfo

_SLOW_BELOW_WORDS_PER_MINUTE = 80
_FAST_ABOVE_WORDS_PER_MINUTE = 210
_FEWEST_WORDS_FOR_A_PACE = 4


@dataclass(frozen=True)
class Sound:
    """A sound that was not good. `heard` is None unless another one was clearly heard in its place."""

    expected: PhoneInfo
    heard: PhoneInfo | None
    dropped: bool
    score: int


@dataclass(frozen=True)
class Piece:
    """What a learner can tap: a syllable, or a whole word that was left out or is not spelled as it sounds.

    `syllable` is its place in the word, and None for a whole word. `sounds` has the worst first.
    """

    text: str
    word: int
    syllable: int | None
    syllables: tuple[Syllable, ...]
    score: int
    verdict: Verdict
    sounds: tuple[Sound, ...]

    @property
    def id(self) -> str:
        return f"piece-{self.word}-{self.syllable or 0}"


@dataclass(frozen=True)
class MarkedWord:
    """A word with the punctuation around it. `lead_in` is what came between it and the word before."""

    word: Word
    text: str
    before: str
    after: str
    pieces: tuple[Piece, ...]
    lead_in: tuple[Insertion | Pause, ...]

    def letters_of(self, piece: Piece) -> str:
        place = self.pieces.index(piece)
        before, after = self.pieces[:place], self.pieces[place + 1 :]
        return joined(before[-1].text if before else "", piece.text, after[0].text if after else "")

    def beat_of(self, piece: Piece) -> Literal["right", "missed", "stray"] | None:
        """How a syllable stands to its word's strong beat, where the beat was heard."""
        if piece.syllable is None or len(self.pieces) == 1:
            return None
        stress = piece.syllables[0].stress
        if self.stress_moved:
            return "missed" if stress.expected else "stray" if stress.heard else None
        return "right" if stress.expected and stress.heard else None

    @property
    def stress_moved(self) -> bool:
        heard = [syllable.stress for syllable in self.word.syllables if syllable.stress.heard]
        expected = any(syllable.stress.expected for syllable in self.word.syllables)
        return expected and bool(heard) and not any(stress.expected for stress in heard)


@dataclass(frozen=True)
class Fix:
    """One thing to do better. `kind` is `omitted`, `sound`, `stress`, `insertion`, `pause` or `flow`."""

    kind: str
    headline: str
    detail: str = ""
    piece: Piece | None = None
    sound: Sound | None = None


@dataclass(frozen=True)
class Feedback:
    result: Assessment
    words: tuple[MarkedWord, ...]
    tail: tuple[Insertion | Pause, ...]
    fixes: tuple[Fix, ...]

    @property
    def summary(self) -> str:
        """The result in a sentence or two, for a screen reader."""
        if self.result.scores is None:
            return self.result.message or ""
        advice = f"{self.fixes[0].headline} {self.fixes[0].detail}" if self.fixes else "Every part was clear."
        return f"{self.result.scores.overall} of 100. {advice}"

    @property
    def verdicts(self) -> set[Verdict]:
        return {piece.verdict for word in self.words for piece in word.pieces}

    @property
    def beats(self) -> set[str]:
        return {beat for word in self.words for piece in word.pieces if (beat := word.beat_of(piece))}

    @property
    def compared(self) -> bool:
        return any(word.evidence.dtw is not None for word in self.result.words)

    def fixes_for(self, piece: Piece) -> list[Fix]:
        return [fix for fix in self.fixes if fix.piece is piece]

    @property
    def pace(self) -> str | None:
        """`slow`, `steady` or `fast`, or None where there are too few words to tell."""
        rate = self.result.words_per_minute
        if rate is None or len(self.words) < _FEWEST_WORDS_FOR_A_PACE:
            return None
        if rate < _SLOW_BELOW_WORDS_PER_MINUTE:
            return "slow"
        return "fast" if rate > _FAST_ABOVE_WORDS_PER_MINUTE else "steady"

    def mended(self, kind: str, word: int) -> str | None:
        """The word of an earlier try's first fix, if this try got it right."""
        if not 0 <= word < len(self.words):
            return None
        marked = self.words[word]
        still_wrong = any(fix.piece and fix.piece.word == word for fix in self.fixes)
        unheard = kind == "stress" and not any(syllable.stress.heard for syllable in marked.word.syllables)
        return None if still_wrong or unheard else marked.text


def read_feedback(text: str, language: str, result: Assessment) -> Feedback:
    def between(before_word: int) -> tuple[Insertion | Pause, ...]:
        events: list[Insertion | Pause] = [*result.insertions, *result.pauses]
        return tuple(sorted((e for e in events if e.before_word == before_word), key=lambda e: e.start))

    words = []
    for index, (before, after) in enumerate(_punctuation(text, result.words)):
        word = result.words[index]
        letters = shown(word.text, language)
        words.append(MarkedWord(word, letters, before, after, _pieces(index, word, letters), between(index)))
    fixes = tuple(_fixes(words, result))
    if not fixes and result.scores and result.scores.overall < GOOD_FROM:
        fixes = (
            Fix("flow", "Make it flow.", "Each part was clear. Now listen to the model and copy its tune."),
        )
    return Feedback(result, tuple(words), between(len(words)), fixes)


def _punctuation(text: str, words: tuple[Word, ...]) -> list[tuple[str, str]]:
    """What stands before and after each word. Marks that touch the next word go with it."""
    gaps, position = [], 0
    for word in words:
        start = text.find(word.text, position)
        gaps.append(text[position:start] if start >= 0 else "")
        position = start + len(word.text) if start >= 0 else position
    if not gaps:
        return []
    inner = [re.split(r"\s(?=\S*\Z)", gap, maxsplit=1) for gap in gaps[1:]]
    befores = [gaps[0].lstrip(), *("".join(parts[1:]) for parts in inner)]
    afters = [*(parts[0].rstrip() for parts in inner), text[position:].rstrip()]
    return list(zip(befores, afters, strict=True))


def _pieces(index: int, word: Word, text: str) -> tuple[Piece, ...]:
    if word.verdict == "omitted":
        return (Piece(text, index, None, word.syllables, word.score, word.verdict, ()),)
    letters = [syllable.text for syllable in word.syllables]
    if all(letters) and "".join(letters) == text:
        return tuple(
            Piece(s.text, index, place, (s,), s.score, s.verdict, _sounds(s.phones, s.verdict))
            for place, s in enumerate(word.syllables)
        )
    phones = tuple(phone for syllable in word.syllables for phone in syllable.phones)
    return (
        Piece(text, index, None, word.syllables, word.score, word.verdict, _sounds(phones, word.verdict)),
    )


def _sounds(phones: tuple[Phone, ...], verdict: Verdict) -> tuple[Sound, ...]:
    if verdict == "good":
        return ()
    return tuple(
        Sound(PHONES[phone.phone], PHONES.get(phone.heard or ""), phone.heard == "", phone.score)
        for phone in sorted(phones, key=lambda phone: phone.score)
        if phone.score < GOOD_FROM and phone.phone in PHONES
    )


def _fixes(words: Sequence[MarkedWord], result: Assessment) -> Iterator[Fix]:
    """What stops a listener from understanding comes first, and what only slows them comes last."""
    pieces = sorted((piece for word in words for piece in word.pieces), key=lambda piece: piece.score)
    for piece in pieces:
        if piece.verdict == "omitted":
            yield Fix("omitted", f"You left out “{piece.text}”.", "Say every word.", piece)
    yield from (_sound_fix(piece, words) for piece in pieces if piece.verdict == "wrong")
    yield from (_stress_fix(word) for word in words if word.stress_moved)
    yield from (_sound_fix(piece, words) for piece in pieces if piece.verdict == "fair")
    for insertion in result.insertions:
        what = "You said something twice" if insertion.kind == "repetition" else "You said something extra"
        yield Fix("insertion", f"{what} {_place(words, insertion)}.", "Read it in your head first.")
    for pause in result.pauses:
        yield Fix("pause", f"You stopped {_place(words, pause)}.", "Try to keep going.")


def _sound_fix(piece: Piece, words: Sequence[MarkedWord]) -> Fix:
    word = words[piece.word].text
    headline = f"Work on “{word}”." if piece.text == word else f"Work on “{piece.text}” in “{word}”."
    if not piece.sounds:
        return Fix("sound", headline, "Listen to the model and copy it.", piece)
    sound = piece.sounds[0]
    wanted = f"/{sound.expected.ipa}/ as in “{sound.expected.example}”"
    if sound.heard:
        detail = f"Say {wanted}. We heard /{sound.heard.ipa}/ as in “{sound.heard.example}”."
    else:
        detail = f"Say {wanted}. We did not hear it." if sound.dropped else f"Make {wanted} clearer."
    return Fix("sound", headline, detail, piece, sound)


def _stress_fix(marked: MarkedWord) -> Fix:
    syllables = marked.word.syllables
    place = next(place for place, syllable in enumerate(syllables) if syllable.stress.expected)
    piece = next(piece for piece in marked.pieces if piece.syllable in (place, None))
    detail = f"Make “{syllables[place].text}” longer, louder and higher."
    return Fix("stress", f"Move the strong beat in “{marked.text}”.", detail, piece)


def _place(words: Sequence[MarkedWord], event: Insertion | Pause) -> str:
    return f"before “{words[event.before_word].text}”" if event.before_word < len(words) else "at the end"
