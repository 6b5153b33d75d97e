"""Takes in a teacher's recordings: checks each one, and times it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TypeAlias

from engine.acoustic.hearing import Hearing
from engine.audio.decode import AudioSource
from engine.audio.quality import CLIPPED, NOISY, TELEPHONE_BAND, clipped_share
from engine.audio.recording import Recording
from engine.errors import Refusal
from engine.reference.locating import check_complete, corrected
from engine.reference.locator import Locator
from engine.reference.public import TimedReference
from engine.reference.reading import Reading
from engine.text.script import Script

Listen: TypeAlias = Callable[[AudioSource], tuple[Recording, Hearing]]

_MOST_CLIPPED_SHARE = 0.1
_FAULTS = {
    CLIPPED: "It is clipped: it was too loud for the microphone. A cleaner recording gives surer scores.",
    NOISY: "It is noisy. A recording from a quieter place gives surer scores.",
    TELEPHONE_BAND: "It has only the narrow telephone band. A device's own microphone gives surer scores.",
}
_GUESSED = "No voice knows these sounds, so its syllables were placed by loudness alone. Check their timings."


@dataclass
class Intake:
    """Every message and warning begins with the `name` of the recording that it is about."""

    script: Script
    locator: Locator
    listen: Listen
    warnings: list[str] = field(default_factory=list)

    def reference(self, source: AudioSource | TimedReference, name: str) -> Reading:
        """Raises `Refusal`."""
        try:
            reading, notes = self._reference(source)
        except Refusal as refusal:
            raise Refusal(refusal.status, f"{name}: {refusal}") from refusal
        self.warnings += [f"{name}: {note}" for note in notes]
        return reading

    def poor_example(self, source: AudioSource, name: str) -> Reading | None:
        try:
            recording, hearing = self.listen(source)
            return Reading(recording, hearing, self.locator.locate(hearing)[0])
        except Refusal as refusal:
            self.warnings.append(f"{name} was left out: {refusal}")
            return None

    def _reference(self, source: AudioSource | TimedReference) -> tuple[Reading, list[str]]:
        recording, hearing = self.listen(source.audio if isinstance(source, TimedReference) else source)
        if CLIPPED in recording.warnings and clipped_share(recording.samples) > _MOST_CLIPPED_SHARE:
            raise Refusal("unreadable", "It is badly clipped. Turn the microphone down and record it again.")
        notes = [_FAULTS.get(warning, warning) for warning in recording.warnings]
        timing, heard = self.locator.locate(hearing)
        if isinstance(source, TimedReference):
            timing = corrected(timing, source.syllables, self.script, recording)
        else:
            notes += [_GUESSED] if self.locator.is_guessing else check_complete(self.script, heard)
        return Reading(recording, hearing, timing), notes
