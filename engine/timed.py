"""Timed reading: cuts a recording at the time limit, and scores only the text that was reached."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from engine.acoustic.segmentation import Segmentation, TextLayout
from engine.arrays import Samples
from engine.audio.decode import AudioSource, DeferredAudio, decode
from engine.audio.recording import Recording
from engine.audio.timebase import SAMPLE_RATE
from engine.errors import Refusal
from engine.limits import Limits
from engine.preparation.item import PreparedItem
from engine.result import FAIR_FROM, Seconds
from engine.scoring.raw_scores import RawScores, RawWord

_FASTEST_WORDS_A_SECOND = 6.0
_SLOWEST_WORDS_A_SECOND = 0.25
_SKIPPED_LINE_COST = 2.5
"""Three correct words show that a reader went on after a skip. Fewer may match a later place by chance."""
_SHORTEST_SYLLABLE_FRAMES = 5
"""A wrong word with less time than this for each syllable was squeezed in by the aligner."""
_CUT_WITHIN: Seconds = 0.1


@dataclass(frozen=True)
class FirstSeconds(DeferredAudio):
    """The first `seconds` of `source`."""

    source: AudioSource
    seconds: Seconds
    limits: Limits

    def samples(self) -> Samples:
        if not 0 < self.seconds < math.inf:
            raise Refusal("bad_text", "A timed reading needs a number of seconds above 0.")
        samples = decode(self.source, self.limits)
        return samples[: round(min(self.seconds * SAMPLE_RATE, len(samples)))]


def score_part_reached(
    score: Callable[[PreparedItem], RawScores], item: PreparedItem, recording: Recording
) -> RawScores:
    """The scores of `recording` as a reading of the text up to the last word reached.

    `score` scores it against an item. Raises `Refusal`: `wrong_text`, where no opening of the text fits.
    """
    raw, length = _score_longest_opening(score, item, len(recording.samples) / SAMPLE_RATE)
    words = raw.words[: _count_reached(raw.words)]
    last = words[-1]
    if (
        len(words) > 1
        and last.score < FAIR_FROM
        and recording.seconds - recording.time_of(last.end) < _CUT_WITHIN
    ):
        words = words[:-1]  # The time ran out inside this word.
    raw, reached = replace(raw, words=words), words[-1].index + 1
    if reached < length:
        # The unread words pull at the alignment of the last ones read.
        with suppress(Refusal):
            raw = score(_opening(item, reached))
    if raw.words[-1].index + 1 == len(item.script.words):
        return raw
    return replace(
        raw, insertions=tuple(extra for extra in raw.insertions if extra.before_word <= raw.words[-1].index)
    )


def _score_longest_opening(
    score: Callable[[PreparedItem], RawScores], item: PreparedItem, seconds: Seconds
) -> tuple[RawScores, int]:
    """The scores and the word count of the longest opening that is not refused as another text."""
    length = min(len(item.script.words), math.ceil(_FASTEST_WORDS_A_SECOND * seconds))
    while True:
        try:
            return score(_opening(item, length)), length
        except Refusal:
            length = length * 2 // 3
            if length < max(2, _SLOWEST_WORDS_A_SECOND * seconds):
                raise


def _count_reached(words: Sequence[RawWord]) -> int:
    """How many of the aligned `words` were reached: the prefix with the most evidence, at least one."""
    total, best, count, expected = 0.0, -math.inf, 1, words[0].index
    for place, word in enumerate(words, start=1):
        total -= min((word.index - expected) / 2, _SKIPPED_LINE_COST)
        if word.score >= FAIR_FROM:
            total += 1
        else:
            had_time = word.end - word.start >= _SHORTEST_SYLLABLE_FRAMES * len(word.syllable_spans)
            total += 0.25 if had_time else -0.5
        if total > best:
            best, count = total, place
        expected = word.index + 1
    return count


def _opening(item: PreparedItem, words: int) -> PreparedItem:
    """`item` with only its first `words` words, in the script and in each reference."""
    if words == len(item.script.words):
        return item
    return replace(
        item,
        script=replace(item.script, words=item.script.words[:words]),
        templates=tuple(
            replace(template, segmentation=_first_words(template.segmentation, words))
            for template in item.templates
        ),
    )


def _first_words(segmentation: Segmentation, words: int) -> Segmentation:
    layout = TextLayout(segmentation.layout.pronunciations[:words])
    return Segmentation(
        layout,
        segmentation.syllables[: layout.first_syllable[-1]],
        segmentation.phones[: layout.first_phone[-1]],
    )
