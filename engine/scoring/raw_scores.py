"""The scorers' output, in frames and unrounded scores, before the result is built."""

from dataclasses import dataclass
from typing import Literal, NamedTuple, Protocol

from engine.acoustic.features import UtteranceFeatures
from engine.arrays import Floats, Integers
from engine.errors import Refusal
from engine.result import Evidence, Leaning, Tone
from engine.text.script import Pronunciation, Script


class RawAddedSound(NamedTuple):
    """An `AddedSound` in the word's syllable number `syllable`, timed in frames."""

    syllable: int
    before_phone: int
    heard: str | None
    heard_ipa: str
    start: int
    end: int


@dataclass(frozen=True, kw_only=True)
class RawWord:
    """A spoken word and its scores. `index` is its place in the script.

    Spans are rows of (start, end) frames and scores run from 0 to 100, one for each syllable or phone of
    `pronunciation`. `heard` is as in `Phone.heard`. `stressed` is the syllable with the detected stress.
    """

    index: int
    pronunciation: Pronunciation
    score: float
    evidence: Evidence
    syllable_spans: Integers
    syllable_scores: Floats
    syllable_evidence: tuple[Evidence, ...]
    phone_spans: Integers
    phone_scores: Floats
    heard: tuple[str | None, ...]
    stressed: int | None = None
    heard_ipa: tuple[str | None, ...] = ()
    leanings: tuple[Leaning | None, ...] = ()
    added: tuple[RawAddedSound, ...] = ()
    tones: tuple[Tone | None, ...] = ()
    likeness: float | None = None

    @property
    def start(self) -> int:
        return int(self.syllable_spans[0, 0])

    @property
    def end(self) -> int:
        return int(self.syllable_spans[-1, 1])


@dataclass(frozen=True, kw_only=True)
class RawInsertion:
    """Speech that is not in the text, in frames."""

    before_word: int
    start: int
    end: int
    kind: Literal["extra", "repetition"]


@dataclass(frozen=True, kw_only=True)
class RawScores:
    """The spoken words, in order and at least one, and utterance scores that ignore omissions."""

    words: tuple[RawWord, ...]
    insertions: tuple[RawInsertion, ...]
    overall: float
    accuracy: float
    fluency: float
    prosody: float
    warnings: tuple[str, ...] = ()
    likeness: float | None = None


def wrong_text() -> Refusal:
    """The refusal of an attempt that does not say the text."""
    return Refusal("wrong_text", "That sounded like different words. Read the text shown, and try again.")


class ScoresPhones(Protocol):
    def can_score(self, script: Script) -> bool: ...

    """A scorer that needs only the text, such as `PhoneScorer`."""

    def score(self, utterance: UtteranceFeatures, script: Script) -> RawScores: ...
