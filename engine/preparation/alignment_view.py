"""Lays an attempt beside its nearest reference, for a teacher to look at."""

from engine.acoustic.features import UtteranceFeatures
from engine.audio.recording import Recording
from engine.errors import Refusal, wrong_text
from engine.preparation.item import PreparedItem, word_timings
from engine.preparation.timings import Alignment
from engine.scoring.dtw.scorer import DtwScorer
from engine.scoring.fusion.scorer import compare
from engine.scoring.raw_scores import RawScores


def alignment_view(
    comparer: DtwScorer,
    recording: Recording,
    hearing: UtteranceFeatures,
    item: PreparedItem,
    by_phones: RawScores | None,
) -> Alignment:
    """Raises `Refusal`: `needs_reference` or `wrong_text`."""
    if not item.templates:
        raise Refusal("needs_reference", "There is nothing to compare this with. Add a reference recording.")
    comparison = compare(comparer, hearing, item, by_phones)
    if comparison is None:
        raise wrong_text()
    warp, clock = comparison.match.warp, item.clock(comparison.nearest)
    return Alignment(
        reference=None if item.has_stand_in else comparison.nearest,
        path=tuple((clock.time_of(theirs), recording.time_of(ours)) for theirs, ours in warp.path.tolist()),
        reference_words=item.timing_of(comparison.nearest),
        attempt_words=word_timings(item.script, warp.timing, recording),
        scales=item.scales,
    )
