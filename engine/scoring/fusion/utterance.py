"""Utterance-level features and insertions from a DTW alignment, in any language."""

from collections.abc import Iterator

import numpy as np

from engine.arrays import Floats
from engine.audio.timebase import to_frames
from engine.scoring.dtw.features import TemplateMatch
from engine.scoring.raw_scores import RawInsertion

SENTENCE_FEATURES = ("words", "closeness", "pace", "flow", "steadiness", "directness", "constant")
"""All but the constant are larger for a better reading."""

_LONGEST_PAUSE = to_frames(1.5)
_SHORTEST_EXTRA = to_frames(0.12)
_REPEATED_WITHIN = 0.4
"""An insertion within this median distance of the adjacent speech is a repetition."""


def sentence_features(word_scores: Floats, delivery: Floats) -> Floats:
    """`SENTENCE_FEATURES`, from the DTW word scores and the nearest match's `delivery_features`."""
    return np.concatenate([[np.nanmean(word_scores) / 100], delivery, [1]], dtype=np.float32)


def delivery_features(match: TemplateMatch) -> Floats:
    """Path distance, rate, pauses, duration variability and inserted speech, each negated."""
    said, path = match.warp.segmentation.said, match.warp.path
    ours, theirs = (each.segmentation.words[said] for each in (match.warp, match.template))
    # A pause is no fault where the teacher makes one too.
    pauses = np.clip(ours[1:, 0] - ours[:-1, 1] - (theirs[1:, 0] - theirs[:-1, 1]), 0, _LONGEST_PAUSE)
    lengths = np.log(np.diff(ours) / np.diff(theirs))
    features = (
        -match.warp.path_distances.mean(),
        -max(match.slowness, 0),
        -np.log1p(pauses / 5).sum() / len(ours),
        -lengths.std(),
        -np.diff(match.warp.insertions).sum() / (len(path) + np.diff(match.warp.insertions).sum()),
    )
    return np.array(features, np.float32)


def dtw_insertions(match: TemplateMatch) -> Iterator[RawInsertion]:
    """The speech that matched no word. It is a repetition if it is close to the words beside it."""
    segmentation, placed = match.warp.segmentation, np.unique(match.warp.path[:, 1])
    for start, end in match.warp.insertions.tolist():
        if end - start >= _SHORTEST_EXTRA:
            at, reach = np.searchsorted(placed, start), 2 * (end - start)
            beside = match.frames[placed[max(0, at - reach) : at + reach]]
            nearest = match.space.distances(match.frames[start:end], beside).min(axis=1)
            later = np.flatnonzero(segmentation.said & (segmentation.words[:, 0] >= end))
            yield RawInsertion(
                before_word=int(later[0]) if len(later) else len(segmentation.said),
                start=start,
                end=end,
                kind="repetition" if np.median(nearest) < _REPEATED_WITHIN else "extra",
            )
