"""A reference recording as a DTW template."""

from dataclasses import dataclass

import numpy as np

from engine.acoustic.features import ProsodyFeatures, UtteranceFeatures
from engine.acoustic.segmentation import Segmentation
from engine.arrays import Flags, Frames
from engine.scoring.dtw.spaces import FeatureSpace
from engine.scoring.dtw.units import UNIT_COST, unit_starts


@dataclass(frozen=True, kw_only=True)
class Template:
    """A reference's frames in the DTW feature space, with its segmentation and prosody.

    `starts_unit` marks the first frame of each phoneme-like unit; every syllable starts one. `is_espeak`
    marks eSpeak NG's voices, which lie further from any person than people do from each other.
    """

    frames: Frames
    segmentation: Segmentation
    starts_unit: Flags
    prosody: ProsodyFeatures
    is_espeak: bool

    @classmethod
    def of(
        cls,
        utterance: UtteranceFeatures,
        segmentation: Segmentation,
        space: FeatureSpace,
        *,
        is_espeak: bool = False,
    ) -> "Template":
        # Stored items keep half precision, and must score as fresh ones do.
        frames = space.frames(utterance).astype(np.float16).astype(np.float32)
        starts_unit = np.zeros(len(frames), np.bool_)
        for start, end in segmentation.syllables.tolist():
            if end > start:
                own = space.distances(frames[start:end], frames[start:end])
                starts_unit[start + unit_starts(own, UNIT_COST)] = True
        return cls(
            frames=frames,
            segmentation=segmentation,
            starts_unit=starts_unit,
            prosody=utterance.prosody,
            is_espeak=is_espeak,
        )
