"""One reading of an item's text, heard and timed."""

from dataclasses import dataclass

from engine.acoustic.features import UtteranceFeatures
from engine.acoustic.segmentation import Segmentation
from engine.audio.recording import Recording
from engine.scoring.dtw.spaces import FeatureSpace
from engine.scoring.dtw.template import Template
from engine.scoring.exemplars import Origin


@dataclass(frozen=True)
class SegmentedRecording:
    recording: Recording
    hearing: UtteranceFeatures
    timing: Segmentation
    origin: Origin = "real"

    def template(self, space: FeatureSpace) -> Template:
        return Template.of(self.hearing, self.timing, space, is_mechanical=self.origin == "formant")
