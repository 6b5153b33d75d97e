"""Audio that arrives in pieces, and an energy detector that finds where its speech stops."""

import struct
from dataclasses import dataclass

import numpy as np

from app.features.azure.parameters import BadSpeechRequest
from engine.result import Seconds

_FRAME: Seconds = 0.02
_WINDOW_FRAMES, _STEP_FRAMES = 250, 25
"""The noise floor and the peak are those of the last five seconds."""
_VOWEL_FRAMES = 4
_ABOVE_FLOOR_DB, _BELOW_PEAK_DB, _QUIETEST_DB = 10.0, 30.0, -70.0
_LONGEST_HEADER = 4096
_PCM, _EXTENSIBLE = 1, 0xFFFE


@dataclass(frozen=True)
class _PcmFormat:
    channels: int
    rate: int
    sample_bytes: int

    @property
    def block(self) -> int:
        return self.channels * self.sample_bytes

    def wav(self, data: bytes) -> bytes:
        fields = _PCM, self.channels, self.rate, self.rate * self.block, self.block, 8 * self.sample_bytes
        head = struct.pack("<4sI8sIHHIIHH", b"RIFF", 36 + len(data), b"WAVEfmt ", 16, *fields)
        return head + b"data" + struct.pack("<I", len(data)) + data

    def samples(self, data: bytes) -> np.ndarray:
        """The top 16 bits of each sample, within ±1: (samples, channels)."""
        raw = np.frombuffer(data, np.uint8).reshape(-1, self.channels, self.sample_bytes)
        if self.sample_bytes == 1:
            return raw[..., 0] / np.float32(128) - 1
        top: np.ndarray = np.ascontiguousarray(raw[..., -2:]).view("<i2")[..., 0]
        return top.astype(np.float32) / np.float32(32768)


class AudioStream:
    """The audio of one turn, since the last `restart`, which was `offset` seconds into the turn.

    Integer PCM in WAV is measured as it arrives. Any other format is only collected, and has no `seconds`,
    because compressed audio is never decoded in the server's own process. `speech_start` and `speech_end`
    only decide when to score: whether it was speech is left to the engine.
    """

    def __init__(self) -> None:
        self._data = bytearray()
        self._format: _PcmFormat | None = None
        self._levels: list[float] = []
        self.offset: Seconds = 0.0
        self.speech_start: Seconds | None = None
        self.speech_end: Seconds | None = None

    @property
    def size(self) -> int:
        return len(self._data)

    @property
    def is_measured(self) -> bool:
        return self._format is not None

    @property
    def seconds(self) -> Seconds:
        return self.size // self._format.block / self._format.rate if self._format else 0.0

    def add(self, piece: bytes) -> None:
        may_lack_header = self._format is None and self.size < _LONGEST_HEADER
        self._data += piece
        if may_lack_header and (found := _pcm_header(bytes(self._data[:_LONGEST_HEADER]))):
            self._format, length = found
            del self._data[:length]
        if self._format:
            self._measure(self._format)

    def file(self) -> bytes:
        """All that is held, as a file for the decoder."""
        if self._format is None:
            return bytes(self._data)
        return self._format.wav(bytes(self._data[: self.size - self.size % self._format.block]))

    def restart(self, seconds: Seconds) -> None:
        """Drop the first `seconds`, which have been answered, and look for speech in the rest."""
        assert self._format
        samples = round(seconds * self._format.rate)
        del self._data[: samples * self._format.block]
        self.offset += samples / self._format.rate
        self._levels.clear()
        self.speech_start = self.speech_end = None
        self._measure(self._format)

    def _measure(self, pcm: _PcmFormat) -> None:
        length = round(_FRAME * pcm.rate)
        frame_bytes = length * pcm.block
        while count := min(self.size // frame_bytes - len(self._levels), _STEP_FRAMES):
            start = len(self._levels) * frame_bytes
            samples = pcm.samples(bytes(self._data[start : start + count * frame_bytes]))
            power = samples.reshape(count, length, pcm.channels).var(axis=1).max(axis=1)
            self._levels += (10 * np.log10(power + 1e-10)).tolist()
            self._detect()

    def _detect(self) -> None:
        """Speech is a run of frames that stand out from the noise floor, and are not far below the peak."""
        window = np.array(self._levels[-_WINDOW_FRAMES:])
        if len(window) < _VOWEL_FRAMES:
            return
        sustained = np.lib.stride_tricks.sliding_window_view(window, _VOWEL_FRAMES).min(axis=1)
        floor = np.sort(window)[len(window) // 10]
        threshold = max(floor + _ABOVE_FLOOR_DB, sustained.max() - _BELOW_PEAK_DB, _QUIETEST_DB)
        loud = np.flatnonzero(sustained > threshold) + len(self._levels) - len(window)
        if len(loud):
            if self.speech_start is None:
                self.speech_start = int(loud[0]) * _FRAME
            self.speech_end = max(self.speech_end or 0, (int(loud[-1]) + _VOWEL_FRAMES) * _FRAME)


def _pcm_header(start: bytes) -> tuple[_PcmFormat, int] | None:
    """The format and the length of a whole header of integer PCM. Its sizes are ignored, as streams lie."""
    if start[:4] != b"RIFF" or start[8:12] != b"WAVE":
        return None
    place, described = 12, b""
    while place + 8 <= len(start):
        name, size = struct.unpack_from("<4sI", start, place)
        place += 8
        if name == b"data" and len(described) >= 16:
            tag, channels, rate, _, _, bits = struct.unpack_from("<HHIIHH", described)
            if (int.from_bytes(described[24:26], "little") if tag == _EXTENSIBLE else tag) != _PCM:
                return None
            if not (1 <= channels <= 8 and 4_000 <= rate <= 192_000 and bits in (8, 16, 24, 32)):
                raise BadSpeechRequest("The WAV header is damaged. Send 16-bit mono PCM at 16 kHz.")
            return _PcmFormat(channels, rate, bits // 8), place
        if name == b"fmt ":
            described = start[place : place + size]
        place += size + size % 2
    return None
