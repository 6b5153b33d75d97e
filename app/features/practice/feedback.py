"""Learner feedback: an assessment mapped onto the typed text, with fixes in priority order.

Both the pages and the command line use it, so it imports nothing of the web stack.
"""

import re
from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

from app.core.translation import _, translated
from app.features.lessons.writing import display_text, with_joiners
from app.models.strictness import Strictness
from engine.api.text import PHONES, PhoneInfo
from engine.result import Assessment, Insertion, Pause, Phone, Syllable, Verdict, Word

_SLOW_BELOW_WORDS_PER_MINUTE = 80
_FAST_ABOVE_WORDS_PER_MINUTE = 210
_MIN_WORDS_FOR_PACE = 4


@dataclass(frozen=True)
class MissedSound:
    """A mispronounced phone. `rival` is its substitute or, if `is_between`, the phone it drifted towards."""

    code: str
    rival: str | None
    is_between: bool
    dropped: bool

    @property
    def expected(self) -> PhoneInfo:
        return PHONES[self.code]

    @property
    def heard(self) -> PhoneInfo | None:
        return PHONES[self.rival] if self.rival else None


@dataclass(frozen=True)
class TextSpan:
    """A tappable span: a syllable, or a whole word that was omitted or whose spelling cannot be split.

    `syllable` is its index in the word, or None for a whole word. `sounds` is ordered worst first.
    """

    text: str
    word: int
    syllable: int | None
    syllables: tuple[Syllable, ...]
    score: int
    verdict: Verdict
    sounds: tuple[MissedSound, ...]

    @property
    def id(self) -> str:
        return f"piece-{self.word}-{self.syllable or 0}"


@dataclass(frozen=True)
class AnnotatedWord:
    """A scored word with its spans and surrounding punctuation.

    `lead_in` holds the insertions and pauses before it. `overruled` means that its verdict is a teacher's.
    """

    word: Word
    text: str
    before: str
    after: str
    pieces: tuple[TextSpan, ...]
    lead_in: tuple[Insertion | Pause, ...]
    overruled: bool

    def letters_of(self, piece: TextSpan) -> str:
        place = self.pieces.index(piece)
        before, after = self.pieces[:place], self.pieces[place + 1 :]
        return with_joiners(before[-1].text if before else "", piece.text, after[0].text if after else "")

    def stress_status(self, piece: TextSpan) -> Literal["right", "missed", "stray"] | None:
        """A syllable's lexical stress: `right`, `missed` (expected only), `stray` (heard only) or None."""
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
        is_cleared = self.overruled and self.word.verdict == "good"
        return expected and bool(heard) and not any(stress.expected for stress in heard) and not is_cleared


@dataclass(frozen=True)
class Fix:
    """One piece of advice. `kind` is `omitted`, `sound`, `stress`, `insertion`, `pause` or `flow`."""

    kind: str
    headline: str
    detail: str = ""
    piece: TextSpan | None = None
    sound: MissedSound | None = None


@dataclass(frozen=True)
class Feedback:
    """An assessment prepared for display. `tail` holds the insertions and pauses after the last word."""

    result: Assessment
    words: tuple[AnnotatedWord, ...]
    tail: tuple[Insertion | Pause, ...]
    fixes: tuple[Fix, ...]
    strictness: Strictness

    @property
    def summary(self) -> str:
        """The result in a sentence or two, for a screen reader."""
        if self.result.scores is None:
            return translated(self.result.message or "")
        advice = (
            f"{self.fixes[0].headline} {self.fixes[0].detail}" if self.fixes else _("Every part was clear.")
        )
        return _("%(score)s of 100. %(advice)s", score=self.result.scores.overall, advice=advice)

    @property
    def verdicts(self) -> set[Verdict]:
        return {piece.verdict for word in self.words for piece in word.pieces}

    @property
    def beats(self) -> set[str]:
        return {beat for word in self.words for piece in word.pieces if (beat := word.stress_status(piece))}

    @property
    def compared(self) -> bool:
        return any(word.evidence.dtw is not None for word in self.result.words)

    def fixes_for(self, piece: TextSpan) -> list[Fix]:
        return [fix for fix in self.fixes if fix.piece is piece]

    @property
    def pace(self) -> str | None:
        """`slow`, `steady` or `fast`, or None where there are too few words to tell."""
        rate = self.result.words_per_minute
        if rate is None or len(self.words) < _MIN_WORDS_FOR_PACE:
            return None
        if rate < _SLOW_BELOW_WORDS_PER_MINUTE:
            return "slow"
        return "fast" if rate > _FAST_ABOVE_WORDS_PER_MINUTE else "steady"

    def corrected_word(self, kind: str, word: int) -> str | None:
        """The text of the word at index `word`, if this attempt corrected the earlier fix of `kind`."""
        if not 0 <= word < len(self.words):
            return None
        marked = self.words[word]
        still_wrong = any(fix.piece and fix.piece.word == word for fix in self.fixes)
        unheard = kind == "stress" and not any(syllable.stress.heard for syllable in marked.word.syllables)
        return None if still_wrong or unheard else marked.text


def build_feedback(
    text: str,
    language: str,
    result: Assessment,
    *,
    strictness: Strictness = Strictness.standard,
    overruled: Container[int] = (),
) -> Feedback:
    """Build the feedback for an assessment of `text`.

    `result` is already judged at `strictness`, with a teacher's verdicts at the `overruled` places.
    """

    def between(before_word: int) -> tuple[Insertion | Pause, ...]:
        events: list[Insertion | Pause] = [*result.insertions, *result.pauses]
        return tuple(sorted((e for e in events if e.before_word == before_word), key=lambda e: e.start))

    words = []
    for index, (before, after) in enumerate(_punctuation(text, result.words)):
        word = result.words[index]
        letters = display_text(word.text, language)
        pieces = _spans(index, word, letters, strictness.good_from, is_whole=index in overruled)
        words.append(AnnotatedWord(word, letters, before, after, pieces, between(index), index in overruled))
    fixes = tuple(_fixes(words, result))
    if not fixes and result.scores and result.scores.overall < strictness.good_from:
        advice = _("Each part was clear. Now listen to the model and copy its tune.")
        fixes = (Fix("flow", _("Make it flow."), advice),)
    return Feedback(result, tuple(words), between(len(words)), fixes, strictness)


def _punctuation(text: str, words: tuple[Word, ...]) -> list[tuple[str, str]]:
    """The punctuation before and after each word. A mark that touches the next word belongs to it."""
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


def _spans(index: int, word: Word, text: str, good_from: int, *, is_whole: bool) -> tuple[TextSpan, ...]:
    if word.verdict == "omitted":
        return (TextSpan(text, index, None, word.syllables, word.score, word.verdict, ()),)
    letters = [syllable.text for syllable in word.syllables]
    if all(letters) and "".join(letters) == text and not is_whole:
        return tuple(
            TextSpan(
                s.text, index, place, (s,), s.score, s.verdict, _phone_errors(s.phones, s.verdict, good_from)
            )
            for place, s in enumerate(word.syllables)
        )
    phones = tuple(phone for syllable in word.syllables for phone in syllable.phones)
    sounds = _phone_errors(phones, word.verdict, good_from)
    return (TextSpan(text, index, None, word.syllables, word.score, word.verdict, sounds),)


def _phone_errors(phones: tuple[Phone, ...], verdict: Verdict, good_from: int) -> tuple[MissedSound, ...]:
    if verdict == "good":
        return ()
    return tuple(
        MissedSound(
            code=phone.phone,
            rival=next((other for other in (phone.between, phone.heard) if other in PHONES), None),
            is_between=phone.between in PHONES,
            dropped=phone.heard == "" and phone.between is None,
        )
        for phone in sorted(phones, key=lambda phone: phone.score)
        if phone.score < good_from and phone.phone in PHONES
    )


def _fixes(words: Sequence[AnnotatedWord], result: Assessment) -> Iterator[Fix]:
    """Fixes in priority order: errors that harm intelligibility first, and disfluencies last."""
    pieces = sorted((piece for word in words for piece in word.pieces), key=lambda piece: piece.score)
    for piece in pieces:
        if piece.verdict == "omitted":
            yield Fix("omitted", _("You left out “%(word)s”.", word=piece.text), _("Say every word."), piece)
    yield from (_sound_fix(piece, words[piece.word]) for piece in pieces if piece.verdict == "wrong")
    yield from (_stress_fix(word) for word in words if word.stress_moved)
    yield from (_sound_fix(piece, words[piece.word]) for piece in pieces if piece.verdict == "fair")
    for insertion in result.insertions:
        yield Fix("insertion", _insertion_headline(words, insertion), _("Read it in your head first."))
    for pause in result.pauses:
        word = _word_after(words, pause)
        headline = _("You stopped before “%(word)s”.", word=word) if word else _("You stopped at the end.")
        yield Fix("pause", headline, _("Try to keep going."))


def _sound_fix(piece: TextSpan, marked: AnnotatedWord) -> Fix:
    headline = _sound_headline(piece, marked)
    if not piece.sounds:
        return Fix("sound", headline, _("Listen to the model and copy it."), piece)
    sound = piece.sounds[0]
    wanted, heard = _phone_label(sound.expected), sound.heard and _phone_label(sound.heard)
    if sound.is_between:
        detail = _("Your sound was between %(wanted)s and %(other)s.", wanted=wanted, other=heard)
    elif heard:
        detail = _("Say %(wanted)s. We heard %(other)s.", wanted=wanted, other=heard)
    elif sound.dropped:
        detail = _("Say %(wanted)s. We did not hear it.", wanted=wanted)
    else:
        detail = _("Make %(wanted)s clearer.", wanted=wanted)
    return Fix("sound", headline, detail, piece, sound)


def _sound_headline(piece: TextSpan, marked: AnnotatedWord) -> str:
    word = marked.text
    if marked.word.sounded_like:
        return _("That sounded like “%(other)s”, not “%(word)s”.", other=marked.word.sounded_like, word=word)
    if marked.word.accented and not marked.overruled:
        return _("“%(word)s” was close, with an accent.", word=word)
    if piece.text == word:
        return _("Work on “%(word)s”.", word=word)
    return _("Work on “%(part)s” in “%(word)s”.", part=piece.text, word=word)


def _phone_label(phone: PhoneInfo) -> str:
    return _("/%(ipa)s/ as in “%(word)s”", ipa=phone.ipa, word=phone.example)


def _stress_fix(marked: AnnotatedWord) -> Fix:
    syllables = marked.word.syllables
    place = next(place for place, syllable in enumerate(syllables) if syllable.stress.expected)
    piece = next(piece for piece in marked.pieces if piece.syllable in (place, None))
    detail = _("Make “%(part)s” longer, louder and higher.", part=syllables[place].text)
    return Fix("stress", _("Move the strong beat in “%(word)s”.", word=marked.text), detail, piece)


def _insertion_headline(words: Sequence[AnnotatedWord], insertion: Insertion) -> str:
    is_repeat = insertion.kind == "repetition"
    if (word := _word_after(words, insertion)) is None:
        return (
            _("You said something twice at the end.")
            if is_repeat
            else _("You said something extra at the end.")
        )
    if is_repeat:
        return _("You said something twice before “%(word)s”.", word=word)
    return _("You said something extra before “%(word)s”.", word=word)


def _word_after(words: Sequence[AnnotatedWord], event: Insertion | Pause) -> str | None:
    return words[event.before_word].text if event.before_word < len(words) else None
