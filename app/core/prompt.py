"""The prompt: a text to read, with everything that determines its scoring."""

import hashlib
from dataclasses import astuple, dataclass
from typing import Any, TypeAlias

from engine import Amendment
from engine.api.text import Script, read_text

FixedPhones: TypeAlias = list[list[str] | None]
"""For each word, the pronunciation that a teacher pinned (ARPAbet, pinyin or IPA), or None."""

SyllableBoundaries: TypeAlias = list[list[float]]
"""For each word, the start of each syllable followed by the word's end, in seconds."""


@dataclass(frozen=True, kw_only=True)
class ExampleRecording:
    """A stored recording of a prompt's text: a teacher's, or the marked attempt `attempt_id`.

    `edges` holds the teacher's manual syllable boundaries, or None to use forced alignment. The field names
    are stored as JSON keys.
    """

    upload_key: str
    playback_key: str
    is_good: bool = True
    attempt_id: int | None = None
    edges: SyllableBoundaries | None = None


@dataclass(frozen=True, kw_only=True)
class Prompt:
    """A text with its language, pronunciation overrides and example recordings.

    Work done for a prompt is cached on disk only if it has an `item_id`. Typed text stays in memory.
    """

    text: str
    language: str
    phones: FixedPhones | None = None
    amendments: tuple[Amendment, ...] = ()
    recordings: tuple[ExampleRecording, ...] = ()
    item_id: int | None = None

    @property
    def is_english(self) -> bool:
        return self.language.partition("-")[0] == "en"

    @property
    def references(self) -> tuple[ExampleRecording, ...]:
        return tuple(recording for recording in self.recordings if recording.is_good)

    @property
    def model(self) -> ExampleRecording | None:
        """The teacher's recording that learners hear. It is never another learner's."""
        return next((recording for recording in self.recordings if recording.attempt_id is None), None)

    @property
    def is_compared(self) -> bool:
        """Whether attempts are scored against a reference recording, human or synthetic."""
        return bool(self.references) or not self.is_english

    @property
    def lacks_model_audio(self) -> bool:
        """Whether there is neither a teacher's recording nor a synthetic voice for this text."""
        if self.model or self.is_english:
            return False
        return not self.script().has_sounds

    def script(self, max_words: int | None = None) -> Script:
        """Parse the text into words and pronunciations. No word limit applies by default. Raises Refusal."""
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
    """Deserialise lexicon overrides from a JSON column."""
    return tuple(Amendment(each["word"], tuple(each["phones"]), each["accepted"]) for each in stored or ())
