"""A recording of an item's text, with its features and segmentation."""

from dataclasses import dataclass

from engine.acoustic.features import UtteranceFeatures
from engine.acoustic.segmentation import Segmentation
from engine.audio.recording import Recording
from engine.errors import Refusal
from engine.scoring.dtw.spaces import FeatureSpace
from engine.scoring.dtw.template import Template
from engine.scoring.exemplars import Origin


def wrong_reference_text() -> Refusal:
    """The refusal of a reference that does not say the item's text."""
    return Refusal("wrong_text", "It does not sound like this text. Record the text as it is written.")


@dataclass(frozen=True)
class SegmentedRecording:
    """A reference, a poor example or a synthetic reading, ready to become a template or an example."""

    recording: Recording
    features: UtteranceFeatures
    segmentation: Segmentation
    origin: Origin = "real"

    def template(self, space: FeatureSpace) -> Template:
        return Template.of(self.features, self.segmentation, space, is_espeak=self.origin == "formant")
