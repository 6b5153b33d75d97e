"""A sound file made ready for scoring."""

from dataclasses import dataclass

from engine.arrays import Samples
from engine.audio.clock import to_seconds
from engine.result import Seconds


@dataclass(frozen=True)
class Recording:
    """The part of an upload that holds speech, with a short margin, at a standard level.

    `samples` starts `offset` seconds into an upload that is `seconds` long.
    """

    samples: Samples
    offset: Seconds
    seconds: Seconds
    warnings: tuple[str, ...] = ()

    def time_of(self, frame: float) -> Seconds:
        """Where a frame of `samples` starts in the upload."""
        return round(min(self.offset + to_seconds(frame), self.seconds), 2)
