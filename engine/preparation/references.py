"""Loads a teacher's reference recordings: checks the quality of each, and segments it."""

from dataclasses import dataclass, field

from engine.acoustic.features import Analyse
from engine.audio.decode import AudioSource
from engine.audio.quality import CLIPPED, NOISY, TELEPHONE_BAND, clipped_share
from engine.errors import Refusal
from engine.preparation.corrections import apply_corrections
from engine.preparation.segmented import SegmentedRecording
from engine.preparation.segmenter import ReferenceSegmenter, check_complete
from engine.preparation.timings import TimedReference
from engine.text.script import Script

_MOST_CLIPPED_SHARE = 0.1
_QUALITY_WARNINGS = {
    CLIPPED: "It is clipped: it was too loud for the microphone. A cleaner recording gives surer scores.",
    NOISY: "It is noisy. A recording from a quieter place gives surer scores.",
    TELEPHONE_BAND: "It has only the narrow telephone band. A device's own microphone gives surer scores.",
}
_LOUDNESS_ONLY_WARNING = (
    "No voice knows these sounds, so its syllables were placed by loudness alone. Check their timings."
)


@dataclass
class ReferenceLoader:
    """Loads one item's recordings and collects warnings. Each message begins with the recording's `name`."""

    script: Script
    segmenter: ReferenceSegmenter
    analyse: Analyse
    warnings: list[str] = field(default_factory=list)

    def reference(self, source: AudioSource | TimedReference, name: str) -> SegmentedRecording:
        """Load a good reference. Raises `Refusal` if it is unusable."""
        try:
            reading, notes = self._reference(source)
        except Refusal as refusal:
            raise Refusal(refusal.status, f"{name}: {refusal}") from refusal
        self.warnings += [f"{name}: {note}" for note in notes]
        return reading

    def poor_example(self, source: AudioSource, name: str) -> SegmentedRecording | None:
        """Load a poor example, or warn and return None if it is unusable."""
        try:
            recording, utterance = self.analyse(source)
            segmentation, _ = self.segmenter.segment(utterance)
            return SegmentedRecording.of(recording, utterance, segmentation, self.segmenter.space)
        except Refusal as refusal:
            self.warnings.append(f"{name} was left out: {refusal}")
            return None

    def _reference(self, source: AudioSource | TimedReference) -> tuple[SegmentedRecording, list[str]]:
        self.segmenter.synthesise_guides()
        recording, utterance = self.analyse(source.audio if isinstance(source, TimedReference) else source)
        if CLIPPED in recording.warnings and clipped_share(recording.samples) > _MOST_CLIPPED_SHARE:
            raise Refusal("unreadable", "It is badly clipped. Turn the microphone down and record it again.")
        notes = [_QUALITY_WARNINGS.get(warning, warning) for warning in recording.warnings]
        segmentation, detected = self.segmenter.segment(utterance)
        if isinstance(source, TimedReference):
            segmentation = apply_corrections(segmentation, source.syllables, self.script, recording)
        else:
            notes += (
                [_LOUDNESS_ONLY_WARNING]
                if self.segmenter.uses_loudness_only
                else check_complete(self.script, detected)
            )
        return SegmentedRecording.of(recording, utterance, segmentation, self.segmenter.space), notes
