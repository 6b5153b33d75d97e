"""The public result types. `Assessment.to_dict` is the public JSON, field for field."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, is_dataclass
from typing import Any, Literal, Self, TypeAlias

Seconds: TypeAlias = float
"""A time in the uploaded audio."""

Status: TypeAlias = Literal[
    "scored", "no_speech", "wrong_text", "too_long", "unreadable", "bad_text", "needs_reference"
]
Verdict: TypeAlias = Literal["good", "fair", "wrong", "omitted"]
Position: TypeAlias = Literal["initial", "final"]
Tune: TypeAlias = Literal["rise", "fall", "level"]

GOOD_FROM = 80
FAIR_FROM = 60


def verdict_for(score: int) -> Verdict:
    """The verdict for the score of something that was spoken. Scores and verdicts always agree."""
    if score >= GOOD_FROM:
        return "good"
    return "fair" if score >= FAIR_FROM else "wrong"


@dataclass(frozen=True, kw_only=True)
class Leaning:
    """The sound that a phone lay towards, even where it passed. `heard` and `heard_ipa` are as in `Phone`.

    `strength` runs from 1.6 to 5: a share of exp(-strength) of natives' tokens of this phone lean as far.
    """

    heard: str | None
    heard_ipa: str
    strength: float


@dataclass(frozen=True, kw_only=True)
class Phone:
    """One expected sound. `heard` is None unless another sound was clearly heard, and "" if none was.

    `heard_ipa` is that sound in IPA. It alone is set for a sound that English lacks. `between` is another
    phone, where what was said lay between that one and this.
    """

    phone: str
    ipa: str
    start: Seconds
    end: Seconds
    score: int
    heard: str | None = None
    between: str | None = None
    heard_ipa: str | None = None
    leaning: Leaning | None = None


@dataclass(frozen=True, kw_only=True)
class AddedSound:
    """A sound put into a syllable. After its last phone, `before_phone` is the number of its phones."""

    before_phone: int
    heard: str | None
    heard_ipa: str
    start: Seconds
    end: Seconds


@dataclass(frozen=True, kw_only=True)
class Tone:
    """A Mandarin syllable's tone, from 1 to 4, or 5 for neutral. `heard` is None where it was not judged."""

    expected: int
    heard: int | None = None


@dataclass(frozen=True, kw_only=True)
class Stress:
    """Whether a syllable carries its word's main stress. `heard` is None where there was nothing to judge."""

    expected: bool
    heard: bool | None = None


@dataclass(frozen=True, kw_only=True)
class Evidence:
    """Each scorer's own score before fusion, 0 to 100, or None where it could not give one."""

    phones: int | None = None
    dtw: int | None = None
    pca: int | None = None
    afcc_hmm: int | None = None


@dataclass(frozen=True, kw_only=True)
class Syllable:
    """One spoken syllable, with the letters that spell it.

    `pitch` holds evenly spaced points of its pitch line, in semitones from the speaker's median. It is empty
    where the syllable had no voice. `tone` and `romanised` (pinyin) are None outside Mandarin.
    """

    text: str
    ipa: str
    start: Seconds
    end: Seconds
    score: int
    verdict: Verdict
    stress: Stress
    phones: tuple[Phone, ...]
    evidence: Evidence = Evidence()
    pitch: tuple[float, ...] = ()
    added: tuple[AddedSound, ...] = ()
    tone: Tone | None = None
    romanised: str | None = None


@dataclass(frozen=True, kw_only=True)
class Word:
    """One written word, spelled as typed, without the punctuation around it.

    An omitted word scores 0, and starts and ends where it should have come. `guessed` is true where the
    dictionary lacks the word. An English word that was not good is `accented` where it was still that word,
    and `sounded_like` names an everyday word where it was that one instead. Often it is neither.
    """

    text: str
    start: Seconds
    end: Seconds
    score: int
    verdict: Verdict
    evidence: Evidence
    syllables: tuple[Syllable, ...]
    guessed: bool = False
    accented: bool = False
    sounded_like: str | None = None
    likeness: int | None = None


@dataclass(frozen=True, kw_only=True)
class Insertion:
    """Speech that is not in the text. After the last word, `before_word` is the number of words."""

    before_word: int
    start: Seconds
    end: Seconds
    kind: Literal["extra", "repetition"]


@dataclass(frozen=True, kw_only=True)
class Pause:
    """A silence between two words that is long enough to break the flow."""

    before_word: int
    start: Seconds
    end: Seconds


@dataclass(frozen=True, kw_only=True)
class Scores:
    """The whole reading, 0 to 100. `likeness` is how like the model it sounds, and None without one."""

    overall: int
    accuracy: int
    fluency: int
    prosody: int
    completeness: int
    likeness: int | None = None


@dataclass(frozen=True, kw_only=True)
class Pattern:
    """A habit: `count` of the `of` tokens of `phone` at `position` lay towards one other sound.

    `heard` and `heard_ipa` are as in `Phone`. `words` are the indices of the words that show it, the clearest
    first. A Mandarin tone is named by its IPA letters.
    """

    phone: str
    heard: str | None
    heard_ipa: str
    position: Position | None
    count: int
    of: int
    words: tuple[int, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Ending:
    """The tune on the last word of a sentence."""

    word: int
    expected: Tune
    heard: Tune


@dataclass(frozen=True, kw_only=True)
class StressedWord:
    """A word that the reference stresses in its sentence, and whether the speaker did."""

    word: int
    heard: bool


@dataclass(frozen=True, kw_only=True)
class Intonation:
    """The melody of a reading. `endings` leaves out the sentences in which either tune is natural."""

    monotone: bool
    endings: tuple[Ending, ...] = ()
    stresses: tuple[StressedWord, ...] = ()


@dataclass(frozen=True, kw_only=True)
class TimedReading:
    """The counts of a timed reading. `last_word` is the index of the last word that was reached."""

    words_correct: int
    words_correct_per_minute: int
    last_word: int


@dataclass(frozen=True, kw_only=True)
class Assessment:
    """The result for one recording. Any status but `scored` has a `message`, and no scores or words."""

    status: Status
    message: str | None = None
    model_version: str
    seconds: Seconds | None = None
    scores: Scores | None = None
    words: tuple[Word, ...] = ()
    insertions: tuple[Insertion, ...] = ()
    pauses: tuple[Pause, ...] = ()
    words_per_minute: int | None = None
    warnings: tuple[str, ...] = ()
    patterns: tuple[Pattern, ...] = ()
    intonation: Intonation | None = None
    reading: TimedReading | None = None

    def to_dict(self) -> dict[str, Any]:
        """The result as plain dictionaries and lists, ready for `json.dumps`."""
        return {field.name: _plain(getattr(self, field.name)) for field in fields(self)}

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> Self:
        """Read what `to_dict` wrote. Keys that are not part of a result are ignored."""
        from pydantic import TypeAdapter  # Slow to import, and scoring never needs it.

        if cls not in _ADAPTERS:
            _ADAPTERS[cls] = TypeAdapter(cls)
        assessment: Self = _ADAPTERS[cls].validate_python(data)
        return assessment


_ADAPTERS: dict[type, Any] = {}


def _plain(value: Any) -> Any:
    if value is None or isinstance(value, (str, int, float)):  # Nearly all, and much quicker to tell.
        return value
    if isinstance(value, tuple):
        return [_plain(item) for item in value]
    if is_dataclass(value):
        return {name: _plain(item) for name, item in vars(value).items()}
    return value


def round_score(score: float) -> int:
    """A score as it is reported: a whole number from 0 to 100."""
    return min(100, max(0, round(float(score))))
