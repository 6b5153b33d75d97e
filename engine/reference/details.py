"""Lays an attempt beside its nearest reference, for a teacher to look at."""

from engine.acoustic.hearing import Hearing
from engine.audio.recording import Recording
from engine.errors import Refusal
from engine.reference.item import PreparedItem, word_timings
from engine.reference.public import Alignment
from engine.scoring.dtw.comparer import Comparer
from engine.scoring.fusion.scorer import compare, other_words
from engine.scoring.judgement import Judgement


def alignment_of(
    comparer: Comparer,
    recording: Recording,
    hearing: Hearing,
    item: PreparedItem,
    by_phones: Judgement | None,
) -> Alignment:
    """Raises `Refusal`: `needs_reference` or `wrong_text`."""
    if not item.templates:
        raise Refusal("needs_reference", "There is nothing to compare this with. Add a reference recording.")
    comparison = compare(comparer, hearing, item, by_phones)
    if comparison is None:
        raise other_words()
    warp, clock = comparison.match.warp, item.clock(comparison.nearest)
    return Alignment(
        reference=None if item.has_stand_in else comparison.nearest,
        path=tuple((clock.time_of(theirs), recording.time_of(ours)) for theirs, ours in warp.path.tolist()),
        reference_words=item.timing_of(comparison.nearest),
        attempt_words=word_timings(item.script, warp.timing, recording),
        scales=item.scales,
    )
