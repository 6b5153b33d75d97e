"""The largest inputs that are scored."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Limits:
    """A recording or a text beyond these is refused before the work is done."""

    max_seconds: float = 120.0
    max_megabytes: float = 50.0
    max_words: int = 300

    @property
    def max_bytes(self) -> int:
        return int(self.max_megabytes * 1024 * 1024)
