"""Endpointing: deciding, on a stream that may never close, when a reading is over.

Learners hesitate for longer than a dictation system would wait. So a short pause only prompts a trial
scoring, which ends the reading if its last word was said well. Otherwise the pause must be a long one.
"""

from dataclasses import dataclass
from enum import Enum, auto
from typing import Self

from app.features.azure.audio_stream import AudioStream
from app.features.azure.parameters import lookup
from engine import Assessment
from engine.result import Seconds

IDLE_SECONDS: Seconds = 20.0
"""How long a client may send no audio."""

_SHORT_PAUSE: Seconds = 1.0
_LONG_PAUSE: Seconds = 3.0
_LONGEST_PAUSE: Seconds = 10.0
_FIRST_SILENCE: Seconds = 10.0
_LONGEST_FIRST_SILENCE: Seconds = 30.0
_STALL: Seconds = 1.0
"""A stream that sends nothing for this long is taken to be silent meanwhile."""
_FASTEST_WORD: Seconds = 0.12
_MOST_TRIALS = 8
"""Each trial scores the whole reading so far."""


class EndpointAction(Enum):
    wait = auto()
    try_scoring = auto()
    finish = auto()
    give_up = auto()


@dataclass(frozen=True)
class SilenceTimeouts:
    """The client's own limits on the silence before speech and after it, where it set them."""

    initial: Seconds | None = None
    final: Seconds | None = None

    @classmethod
    def of(cls, context: object, query: object, mode: str) -> Self:
        detection = lookup(context, "phraseDetection")
        return cls(
            _seconds(lookup(detection, "initialSilenceTimeout"), lookup(query, "initialSilenceTimeoutMs")),
            _seconds(
                lookup(detection, mode, "segmentation", "segmentationSilenceTimeoutMs"),
                lookup(query, "segmentationSilenceTimeoutMs"),
                lookup(detection, "trailingSilenceTimeout"),
                lookup(query, "endSilenceTimeoutMs"),
            ),
        )


def _seconds(*milliseconds: object) -> Seconds | None:
    for given in map(str, milliseconds):
        if given.isdecimal() and len(given) < 10 and int(given):
            return min(int(given) / 1000, 60)
    return None


class Endpointer:
    """The decision for one reading of a text of `words` words."""

    def __init__(self, words: int, timeouts: SilenceTimeouts, *, is_continuous: bool) -> None:
        self._words, self._timeouts, self._is_continuous = words, timeouts, is_continuous
        self._trials = 0
        self._trial: Assessment | None = None
        self._tried_up_to: Seconds | None = None

    def note_trial(self, result: Assessment, speech_end: Seconds | None) -> None:
        self._trials += 1
        self._trial, self._tried_up_to = result, speech_end

    def current_trial(self, audio: AudioStream) -> Assessment | None:
        """The last trial's result, unless more speech has come since."""
        return self._trial if self._tried_up_to == audio.speech_end else None

    def next_action(self, audio: AudioStream, *, elapsed: Seconds, idle: Seconds) -> EndpointAction:
        """`elapsed` is the wall-clock time since the turn began, and `idle` that since its last audio."""
        if not audio.is_measured:
            return EndpointAction.finish if idle >= IDLE_SECONDS else EndpointAction.wait
        stalled = idle if idle >= _STALL else 0.0
        # Clients send a file at twice real time or more. Its end will come, so it is scored whole.
        is_file = not stalled and audio.offset + audio.seconds > 1.5 * elapsed + 1
        trial = self.current_trial(audio)
        if audio.speech_start is None or audio.speech_end is None or (trial and trial.status == "no_speech"):
            usual = _LONGEST_FIRST_SILENCE if is_file or self._is_continuous else _FIRST_SILENCE
            is_over = audio.seconds + stalled >= (self._timeouts.initial or usual) or idle >= IDLE_SECONDS
            return EndpointAction.give_up if is_over else EndpointAction.wait
        pause, asked = audio.seconds - audio.speech_end + stalled, self._timeouts.final
        if pause >= max(_LONGEST_PAUSE, asked or 0) or idle >= IDLE_SECONDS:
            return EndpointAction.finish
        if is_file or pause < (asked or _SHORT_PAUSE):
            return EndpointAction.wait
        is_long = pause >= _LONG_PAUSE
        may_be_whole = audio.speech_end - audio.speech_start >= _FASTEST_WORD * self._words
        if trial is None and self._trials < _MOST_TRIALS and (may_be_whole or is_long):
            return EndpointAction.try_scoring
        last = trial.words[-1].verdict if trial and trial.words else "omitted"
        is_over = last in ("good", "fair") or (is_long and (last == "wrong" or not self._is_continuous))
        return EndpointAction.finish if is_over else EndpointAction.wait
