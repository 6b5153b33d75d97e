"""Advice on a reading, in a learner's words and in priority order."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

from app.core.translation import _
from app.features.practice.annotation import AnnotatedWord, MissedSound, TextSpan
from app.features.sounds.contrast import Contrast, contrast_of
from app.features.sounds.guide import sound_of
from engine.result import AddedSound, Assessment, Insertion, Intonation, Pattern, Pause, Syllable


@dataclass(frozen=True)
class Fix:
    """One piece of advice. `contrast` is set for a sound that was named, a tone and a pattern."""

    kind: Literal[
        "omitted", "sound", "tone", "added", "stress", "pattern", "tune", "insertion", "pause", "flow"
    ]
    headline: str
    detail: str = ""
    piece: TextSpan | None = None
    contrast: Contrast | None = None
    sound: MissedSound | None = None
    pattern: Pattern | None = None


def fixes_of(words: Sequence[AnnotatedWord], result: Assessment, language: str) -> Iterator[Fix]:
    """Errors that harm intelligibility come first, then habits and the tune, and disfluencies last."""
    reached = (piece for word in words if word.is_reached for piece in word.pieces)
    pieces = sorted(reached, key=lambda piece: piece.score)

    def of_spans(verdict: str) -> Iterator[Fix]:
        spans = (piece for piece in pieces if piece.verdict == verdict)
        return (fix for piece in spans for fix in _span_fixes(piece, words[piece.word], language))

    for piece in pieces:
        if piece.verdict == "omitted":
            yield Fix("omitted", _("You left out “%(word)s”.", word=piece.text), _("Say every word."), piece)
    yield from of_spans("wrong")
    yield from (_stress_fix(word) for word in words if word.stress_moved)
    yield from of_spans("fair")
    yield from (_pattern_fix(pattern, language) for pattern in result.patterns)
    if result.intonation:
        yield from _tune_fixes(result.intonation, words)
    for insertion in result.insertions:
        yield Fix("insertion", _insertion_headline(words, insertion), _("Read it in your head first."))
    for pause in result.pauses:
        word = _word_after(words, pause)
        headline = _("You stopped before “%(word)s”.", word=word) if word else _("You stopped at the end.")
        yield Fix("pause", headline, _("Try to keep going."))


def _span_fixes(piece: TextSpan, marked: AnnotatedWord, language: str) -> Iterator[Fix]:
    for tone in piece.tones:
        yield Fix("tone", _("Change the tone of “%(word)s”.", word=piece.text), tone.advice, piece, tone)
    if piece.sounds:
        sound = piece.sounds[0]
        contrast, detail = sound.contrast, sound.contrast.advice
        if sound.is_between and contrast.heard:
            both = {"wanted": contrast.expected.label, "other": contrast.heard.label}
            detail = _("Your sound was between %(wanted)s and %(other)s.", **both)
        yield Fix("sound", _sound_headline(piece, marked), detail, piece, contrast, sound)
    for syllable, added in piece.added:
        yield _added_fix(piece, marked, syllable, added, language)
    if not (piece.tones or piece.sounds or piece.added):
        yield Fix("sound", _sound_headline(piece, marked), _("Listen to the model and copy it."), piece)


def _sound_headline(piece: TextSpan, marked: AnnotatedWord) -> str:
    word = marked.text
    if marked.word.sounded_like:
        return _("That sounded like “%(other)s”, not “%(word)s”.", other=marked.word.sounded_like, word=word)
    is_close = all(
        each.verdict != "wrong" and not any(sound.contrast.dropped for sound in each.sounds)
        for each in marked.pieces
    )
    if marked.word.accented and is_close and not marked.overruled:
        return _("“%(word)s” was close, with an accent.", word=word)
    if piece.text == word:
        return _("Work on “%(word)s”.", word=word)
    return _("Work on “%(part)s” in “%(word)s”.", part=piece.text, word=word)


def _added_fix(
    piece: TextSpan, marked: AnnotatedWord, syllable: Syllable, added: AddedSound, language: str
) -> Fix:
    syllables = marked.word.syllables
    earlier = syllables[: next(place for place, each in enumerate(syllables) if each is syllable)]
    at = sum(len(each.phones) for each in earlier) + added.before_phone
    names = [sound_of(language, phone.phone, phone.ipa).symbol for each in syllables for phone in each.phones]
    said = {"sound": sound_of(language, added.heard, added.heard_ipa).label, "word": marked.text}
    if at == 0:
        headline = _("You added %(sound)s at the start of “%(word)s”.", **said)
        detail = _("Start right on %(sound)s.", sound=names[0])
    elif at >= len(names):
        headline = _("You added %(sound)s at the end of “%(word)s”.", **said)
        detail = _("Stop right after %(sound)s.", sound=names[-1])
    else:
        headline = _("You added %(sound)s inside “%(word)s”.", **said)
        detail = _("Go straight from %(sound)s to %(next)s.", sound=names[at - 1], next=names[at])
    return Fix("added", headline, detail, piece)


def _stress_fix(marked: AnnotatedWord) -> Fix:
    syllables = marked.word.syllables
    place = next(place for place, syllable in enumerate(syllables) if syllable.stress.expected)
    piece = next(piece for piece in marked.pieces if piece.syllable in (place, None))
    detail = _("Make “%(part)s” longer, louder and higher.", part=syllables[place].text)
    return Fix("stress", _("Move the strong beat in “%(word)s”.", word=marked.text), detail, piece)


def _pattern_fix(pattern: Pattern, language: str) -> Fix:
    contrast = contrast_of(pattern, language)
    wanted = contrast.expected.label
    if contrast.heard:
        headline = _(
            "Your %(wanted)s often sounds like %(other)s.", wanted=wanted, other=contrast.heard.label
        )
    else:
        headline = _("You often leave out %(wanted)s.", wanted=wanted)
    return Fix("pattern", headline, contrast.tip, contrast=contrast, pattern=pattern)


def _tune_fixes(intonation: Intonation, words: Sequence[AnnotatedWord]) -> Iterator[Fix]:
    if intonation.monotone:
        advice = _("Let it go up on the important words, and down again after them.")
        yield Fix("tune", _("Your voice stayed on one note."), advice)
    for ending in intonation.endings:
        if intonation.monotone and ending.heard == "level":  # The same fault.
            continue
        word = words[ending.word].text
        if ending.expected == "rise" and ending.heard != "rise":
            yield Fix(
                "tune", _("Let your voice go up on “%(word)s”.", word=word), _("That makes it a question.")
            )
        elif ending.expected == "fall" and ending.heard != "fall":
            advice = _("That shows that you have finished.")
            yield Fix("tune", _("Let your voice go down on “%(word)s”.", word=word), advice)
    for stress in intonation.stresses:
        if not (stress.heard or intonation.monotone):
            headline = _("Make “%(word)s” stand out.", word=words[stress.word].text)
            yield Fix("tune", headline, _("Your teacher says it longer, louder and higher."))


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
