"""What a learner is asked to say."""

import hashlib
from dataclasses import astuple, dataclass
from typing import Any, TypeAlias

from engine import Amendment
from engine.text.frontend import read_text
from engine.text.script import Script

FixedPhones: TypeAlias = list[list[str] | None]
"""For each written word, the one reading that a teacher fixed, in ARPAbet with stress digits, or None."""

Edges: TypeAlias = list[list[float]]
"""For each written word, the second at which each of its syllables starts, and then the word's end."""


@dataclass(frozen=True, kw_only=True)
class ExampleRecording:
    """A stored reading of a prompt's text: a teacher's, or the attempt `attempt_id` that a teacher marked.

    `edges` is the teacher's own timing, or None for the engine's.
    """

    upload_key: str
    playback_key: str
    is_good: bool = True
    attempt_id: int | None = None
    edges: Edges | None = None


@dataclass(frozen=True, kw_only=True)
class Prompt:
    """A text with all that decides how it is scored.

    Work done for a prompt is cached on disk only if it has an `item_id`. Typed text stays in memory.
    """

    text: str
    language: str
    phones: FixedPhones | None = None
    amendments: tuple[Amendment, ...] = ()
    takes: tuple[ExampleRecording, ...] = ()
    item_id: int | None = None

    @property
    def is_english(self) -> bool:
        return self.language.partition("-")[0] == "en"

    @property
    def references(self) -> tuple[ExampleRecording, ...]:
        return tuple(take for take in self.takes if take.is_good)

    @property
    def model(self) -> ExampleRecording | None:
        """The recording that learners hear. It is never another learner's."""
        return next((take for take in self.takes if take.attempt_id is None), None)

    @property
    def is_compared(self) -> bool:
        """Whether attempts are scored against a recording, be it a person's or a synthetic voice's."""
        return bool(self.references) or not self.is_english

    @property
    def lacks_a_voice(self) -> bool:
        """Whether nobody can say this to a learner: no teacher has, and no synthetic voice can."""
        if self.model or self.is_english:
            return False
        return not self.script().has_sounds

    def script(self, max_words: int | None = None) -> Script:
        """Raises Refusal. Without `max_words`, a saved text stays readable if the limit is lowered."""
        return read_text(
            self.text,
            language=self.language,
            phones=self.phones,
            amendments=self.amendments,
            max_words=max_words or len(self.text),
        )

    def fingerprint(self, *details: object) -> str:
        """A cache key that changes with any part of the prompt, or of `details`."""
        return hashlib.sha256(repr((astuple(self), details)).encode()).hexdigest()


def stored_amendments(stored: list[dict[str, Any]] | None) -> tuple[Amendment, ...]:
    """Amendments as they come back from a JSON column."""
    return tuple(Amendment(each["word"], tuple(each["phones"]), each["accepted"]) for each in stored or ())
