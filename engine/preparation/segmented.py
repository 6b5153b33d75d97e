"""A recording of an item's text, reduced to what preparation needs of it."""

from dataclasses import dataclass, replace

from engine.acoustic.features import UtteranceFeatures
from engine.acoustic.segmentation import Segmentation
from engine.audio.recording import Recording
from engine.audio.timebase import SAMPLE_RATE
from engine.errors import Refusal
from engine.result import Seconds
from engine.scoring.dtw.spaces import FeatureSpace
from engine.scoring.dtw.template import Template
from engine.scoring.exemplars import Origin
from engine.scoring.pca.features import LAYERS

_LONGEST_EXAMPLE: Seconds = 150
"""Far beyond the longest reference that gets word checks, as a voice or a poor reader may be slower."""


def wrong_reference_text() -> Refusal:
    """The refusal of a reference that does not say the item's text."""
    return Refusal("wrong_text", "It does not sound like this text. Record the text as it is written.")


def for_word_checks(features: UtteranceFeatures) -> UtteranceFeatures:
    """`features` with only the encoder layers that the word checks read, which is half their size."""
    return replace(features, encoding={layer: features.encoding[layer] for layer in LAYERS})


@dataclass(frozen=True)
class SegmentedRecording:
    """A reference, a poor example or a synthetic reading, as a template and as an example.

    `timebase` is its `Recording`'s offset and seconds, and `speech_seconds` its length once trimmed.
    `features` is None if it is too long to be an example: they take 30 MB a minute.
    """

    template: Template
    timebase: tuple[Seconds, Seconds]
    speech_seconds: Seconds
    features: UtteranceFeatures | None
    origin: Origin

    @classmethod
    def of(
        cls,
        recording: Recording,
        features: UtteranceFeatures,
        segmentation: Segmentation,
        space: FeatureSpace,
        origin: Origin = "real",
    ) -> "SegmentedRecording":
        seconds = len(recording.samples) / SAMPLE_RATE
        return cls(
            Template.of(features, segmentation, space, is_espeak=origin == "formant"),
            (recording.offset, recording.seconds),
            seconds,
            for_word_checks(features) if seconds <= _LONGEST_EXAMPLE else None,
            origin,
        )
