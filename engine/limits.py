"""The largest inputs that are scored."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Limits:
    """A recording or a text beyond these is refused before the work is done.

    The defaults admit a five-minute passage with time to spare, even as a 48 kHz stereo WAV file.
    """

    max_seconds: float = 330.0
    max_megabytes: float = 64.0
    max_words: int = 800

    @property
    def max_bytes(self) -> int:
        return int(self.max_megabytes * 1024 * 1024)
