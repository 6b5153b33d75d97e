"""One reading of an item's text, heard and timed."""

from dataclasses import dataclass

from engine.acoustic.hearing import Hearing
from engine.audio.recording import Recording
from engine.reference.template import Template
from engine.reference.timing import Timing
from engine.scoring.dtw.spaces import Space
from engine.scoring.examples import Origin


@dataclass(frozen=True)
class Reading:
    recording: Recording
    hearing: Hearing
    timing: Timing
    origin: Origin = "real"

    def template(self, space: Space) -> Template:
        return Template.of(self.hearing, self.timing, space, is_mechanical=self.origin == "formant")
