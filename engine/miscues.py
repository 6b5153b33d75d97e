"""Oral reading fluency: words correct per minute and the miscues, as reading teachers count them."""

from dataclasses import dataclass

from engine.result import Assessment, Insertion, Seconds, TimedReading, Word

_SELF_CORRECTION_WITHIN: Seconds = 3.0
"""The time that oral reading tests allow for mending a word."""
_SHORTEST_BREAK: Seconds = 0.15
"""A reader who notices an error stops. An added word runs on into the next."""
_FALSE_START_SHARE = 0.75
"""An attempt shorter than this share of its word was broken off."""


@dataclass(frozen=True, kw_only=True)
class ReadingCounts:
    """The counts of a reading. `accuracy` is `words_correct` as a percentage of `words_reached`.

    Omissions and mispronunciations are the errors. Insertions, repetitions and self-corrections cost only
    time. `seconds` is the time behind the rate.
    """

    words_reached: int
    words_correct: int
    words_correct_per_minute: int
    accuracy: int
    omissions: int
    mispronunciations: int
    insertions: int
    repetitions: int
    self_corrections: int
    seconds: Seconds


def count_reading(result: Assessment) -> ReadingCounts:
    """Count from the verdicts and insertions of `result`, so that changed verdicts change the counts.

    A `fair` word is correct, as an accent is no reading error. In a timed reading, the words after the last
    one said were not reached and are no errors. A result without words gives zeros.
    """
    return _count(result, timed=result.reading is not None)


def timed_reading(result: Assessment) -> TimedReading:
    """The `reading` field for a scored `result`, from its present verdicts."""
    counts = _count(result, timed=True)
    return TimedReading(
        words_correct=counts.words_correct,
        words_correct_per_minute=counts.words_correct_per_minute,
        last_word=max(counts.words_reached - 1, 0),
    )


def _count(result: Assessment, *, timed: bool) -> ReadingCounts:
    said = [index for index, word in enumerate(result.words) if word.verdict != "omitted"]
    reached = result.words[: max(said, default=-1) + 1] if timed else result.words
    correct = sum(map(_is_correct, reached))
    seconds = result.seconds or 0.0
    if said and len(reached) == len(result.words):
        # The watch stops for a reader who finishes.
        seconds = max(word.end for word in reached) - result.words[said[0]].start or seconds
    extras = [
        extra
        for extra in result.insertions
        # Other speech after a timed reading is a word that was cut off, or talk.
        if not timed
        or extra.before_word < len(reached)
        or (extra.kind == "repetition" and len(reached) == len(result.words))
    ]
    unmended = [extra.kind for extra in extras if not _is_self_correction(extra, result.words)]
    return ReadingCounts(
        words_reached=len(reached),
        words_correct=correct,
        words_correct_per_minute=round(60 * correct / seconds) if seconds > 0 else 0,
        accuracy=round(100 * correct / len(reached)) if reached else 0,
        omissions=len(reached) - len(said),
        mispronunciations=len(said) - correct,
        insertions=unmended.count("extra"),
        repetitions=unmended.count("repetition"),
        self_corrections=len(extras) - len(unmended),
        seconds=round(seconds, 2),
    )


def _is_correct(word: Word) -> bool:
    return word.verdict in ("good", "fair")


def _is_self_correction(extra: Insertion, words: tuple[Word, ...]) -> bool:
    """Whether `extra` was a failed attempt at the next word, which was then read correctly.

    It is told by timing. The reader breaks off after it, and it is not a whole word said again. Other speech
    that is short and stands between two breaks is a filler.
    """
    if extra.before_word >= len(words) or not _is_correct(word := words[extra.before_word]):
        return False
    if not _SHORTEST_BREAK <= word.start - extra.end <= _SELF_CORRECTION_WITHIN:
        return False
    previous = words[extra.before_word - 1] if extra.before_word else None
    runs_on = previous is not None and extra.start - previous.end < _SHORTEST_BREAK

    def is_as_long_as(other: Word | None) -> bool:
        return other is not None and extra.end - extra.start >= _FALSE_START_SHARE * (other.end - other.start)

    if extra.kind == "extra":
        return runs_on or is_as_long_as(word)
    return not is_as_long_as(word) and (runs_on or not is_as_long_as(previous))
