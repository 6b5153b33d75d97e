"""Builds the public `Alignment` of an attempt with its nearest reference, for the teacher's details."""

from engine.acoustic.features import UtteranceFeatures
from engine.audio.recording import Recording
from engine.errors import Refusal
from engine.preparation.item import PreparedItem, word_timings
from engine.preparation.timings import Alignment
from engine.scoring.dtw.scorer import DtwScorer
from engine.scoring.fusion.scorer import compare
from engine.scoring.raw_scores import RawScores, wrong_text


def alignment_view(
    dtw: DtwScorer,
    recording: Recording,
    utterance: UtteranceFeatures,
    item: PreparedItem,
    phone_scores: RawScores | None,
) -> Alignment:
    """The DTW path and word times, in seconds. Raises `Refusal`: `needs_reference` or `wrong_text`."""
    if not item.templates:
        raise Refusal("needs_reference", "There is nothing to compare this with. Add a reference recording.")
    comparison = compare(dtw, utterance, item, phone_scores)
    if comparison is None:
        raise wrong_text()
    warp, timebase = comparison.match.warp, item.clock(comparison.nearest)
    return Alignment(
        reference=None if item.has_stand_in else comparison.nearest,
        path=tuple(
            (timebase.time_of(theirs), recording.time_of(ours)) for theirs, ours in warp.path.tolist()
        ),
        reference_words=item.timing_of(comparison.nearest),
        attempt_words=word_timings(item.script, warp.segmentation, recording),
        scales=item.scales,
    )
