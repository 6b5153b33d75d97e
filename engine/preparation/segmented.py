"""One reading of an item's text, heard and timed."""

from dataclasses import dataclass

from engine.acoustic.features import UtteranceFeatures
from engine.acoustic.segmentation import Segmentation
from engine.audio.recording import Recording
from engine.errors import Refusal
from engine.scoring.dtw.spaces import FeatureSpace
from engine.scoring.dtw.template import Template
from engine.scoring.exemplars import Origin


def wrong_reference_text() -> Refusal:
    return Refusal("wrong_text", "It does not sound like this text. Record the text as it is written.")


@dataclass(frozen=True)
class SegmentedRecording:
    recording: Recording
    features: UtteranceFeatures
    segmentation: Segmentation
    origin: Origin = "real"

    def template(self, space: FeatureSpace) -> Template:
        return Template.of(self.features, self.segmentation, space, is_espeak=self.origin == "formant")
