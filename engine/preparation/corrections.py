"""Applies a teacher's corrected syllable times to the segmentation of a reference."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate, pairwise

import numpy as np

from engine.acoustic.segmentation import Segmentation, monotonic_spans
from engine.audio.recording import Recording
from engine.audio.timebase import frame_count, to_frames
from engine.errors import Refusal
from engine.preparation.segmented import wrong_reference_text
from engine.preparation.timings import Span
from engine.text.script import Script, WrittenWord

_ROUNDING_SECONDS = 0.011


def with_syllable_counts(script: Script, corrections: Sequence[Sequence[Span]]) -> Script:
    """`script` with only the pronunciations that have as many syllables as the teacher timed."""
    if len(corrections) != len(script.words):
        raise Refusal(
            "bad_text", f"The text has {len(script.words)} words, but {len(corrections)} are timed."
        )
    joined = map(_without_offglides, script.words, corrections)
    return replace(script, words=tuple(map(_with_syllables, script.words, map(len, joined))))


def timing_fits(script: Script, corrections: Sequence[Sequence[Span]]) -> bool:
    """Whether the teacher timed as many words and syllables as `script` has."""
    try:
        with_syllable_counts(script, corrections)
    except Refusal:
        return False
    return True


def _without_offglides(word: WrittenWord, spans: Sequence[Span]) -> Sequence[Span]:
    """One span for each syllable, where the end of “fire” or “hour” was timed as a syllable of its own."""
    if all(len(each.syllables) != len(spans) for each in word.pronunciations):
        for each in word.pronunciations:
            ends = list(accumulate(1 + (syllable.offglide is not None) for syllable in each.syllables))
            if ends[-1] == len(spans):
                return [(spans[start][0], spans[end - 1][1]) for start, end in pairwise([0, *ends])]
    return spans


def _with_syllables(word: WrittenWord, count: int) -> WrittenWord:
    kept = tuple(each for each in word.pronunciations if len(each.syllables) == count)
    if not kept:
        expected = len(word.pronunciations[0].syllables)
        raise Refusal("bad_text", f"“{word.text}” needs {expected} timed syllables, and has {count}.")
    return replace(word, pronunciations=kept)


def apply_corrections(
    segmentation: Segmentation, corrections: Sequence[Sequence[Span]], script: Script, recording: Recording
) -> Segmentation:
    """`segmentation` with the teacher's syllable times. Raises `Refusal` if they are impossible."""
    corrections = list(map(_without_offglides, script.words, corrections))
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
        raise wrong_reference_text()
    return segmentation.with_syllables(monotonic_spans(moved, [True] * len(moved), frames))
