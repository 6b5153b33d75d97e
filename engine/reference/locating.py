"""Finds an item's words and syllables in a reference recording, and refuses one that does not say them."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Protocol

import numpy as np

from engine.acoustic.hearing import Hearing
from engine.arrays import Flags
from engine.audio.recording import Recording
from engine.audio.timebase import frame_count, to_frames
from engine.errors import Refusal
from engine.reference.public import Span
from engine.reference.timing import Layout, Timing, in_order
from engine.scoring.judgement import Judgement
from engine.text.script import Script, WrittenWord

_WORDS_FOR_EACH_MISSING = 4
"""A reference may lack a word here and there, as a quick reader's small words can go unheard."""
_ROUNDING_SECONDS = 0.011


class PhoneJudge(Protocol):
    def judge(self, hearing: Hearing, script: Script) -> Judgement: ...


def not_the_text() -> Refusal:
    return Refusal("wrong_text", "It does not sound like this text. Record the text as it is written.")


def by_phones(judge: PhoneJudge, hearing: Hearing, script: Script) -> Timing:
    """The phone scorer's timing, with the pronunciations that it heard. Raises `Refusal`."""
    try:
        said = {word.index: word for word in judge.judge(hearing, script).words}
    except Refusal as refusal:
        raise not_the_text() from refusal
    layout = Layout(
        tuple(
            said[index].pronunciation if index in said else written.pronunciations[0]
            for index, written in enumerate(script.words)
        )
    )
    syllables, phones = (
        np.zeros((count, 2), np.int64) for count in (layout.first_syllable[-1], layout.first_phone[-1])
    )
    for index, word in said.items():
        syllables[layout.syllables(index)], phones[layout.phones(index)] = (
            word.syllable_spans,
            word.phone_spans,
        )
    filled = np.isin(layout.word_of_syllable, list(said))
    ordered = in_order(syllables, filled, frame_count(len(hearing.samples)))
    return Timing(layout, syllables, phones).with_syllables(ordered)


def check_complete(script: Script, said: Flags) -> list[str]:
    """Refuse a reference that leaves out words, or warn where they are few."""
    missing = [f"“{word.text}”" for word, is_said in zip(script.words, said, strict=True) if not is_said]
    named = ", ".join(missing[:5]) + (" and more" if len(missing) > 5 else "")
    if len(missing) * _WORDS_FOR_EACH_MISSING > len(script.words):
        raise Refusal("wrong_text", f"It seems to leave out {named}. Record the whole text.")
    return [f"It seems to leave out {named}. Check the timings, or record it again."] if missing else []


def read_as(script: Script, layout: Layout) -> Script:
    """`script` with each word's one pronunciation in `layout`."""
    pairs = zip(script.words, layout.pronunciations, strict=True)
    return replace(script, words=tuple(replace(word, pronunciations=(spoken,)) for word, spoken in pairs))


def fitting(script: Script, corrections: Sequence[Sequence[Span]]) -> Script:
    """`script` with just the pronunciations that have as many syllables as a teacher timed."""
    if len(corrections) != len(script.words):
        raise Refusal(
            "bad_text", f"The text has {len(script.words)} words, but {len(corrections)} are timed."
        )
    return replace(script, words=tuple(map(_with_syllables, script.words, map(len, corrections))))


def _with_syllables(word: WrittenWord, count: int) -> WrittenWord:
    kept = tuple(each for each in word.pronunciations if len(each.syllables) == count)
    if not kept:
        expected = len(word.pronunciations[0].syllables)
        raise Refusal("bad_text", f"“{word.text}” needs {expected} timed syllables, and has {count}.")
    return replace(word, pronunciations=kept)


def corrected(
    timing: Timing, corrections: Sequence[Sequence[Span]], script: Script, recording: Recording
) -> Timing:
    """`timing` with the teacher's syllables. Raises `Refusal` for times that cannot be."""
    reached, frames = 0.0, frame_count(len(recording.samples))
    for word, spans in zip(script.words, corrections, strict=True):
        for start, end in spans:
            if not reached - _ROUNDING_SECONDS <= start < end <= recording.seconds + _ROUNDING_SECONDS:
                raise Refusal(
                    "bad_text",
                    f"Check the times of “{word.text}”. Each syllable must start after the one before it, "
                    "end after its own start, and lie within the recording.",
                )
            if to_frames(end - recording.offset) <= 0 or to_frames(start - recording.offset) >= frames:
                raise Refusal("bad_text", f"Check the times of “{word.text}”. There is no speech there.")
            reached = end
    moved = np.array(
        [[to_frames(time - recording.offset) for time in span] for word in corrections for span in word]
    )
    if len(moved) > frames:
        raise not_the_text()
    return timing.with_syllables(in_order(moved, [True] * len(moved), frames))
