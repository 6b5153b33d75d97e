"""Audio decoding with FFmpeg (PyAV), for the formats that browsers, phones and editors save."""

import io
import os
from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterator
from pathlib import Path
from typing import BinaryIO, TypeAlias

import av
import numpy as np
from av.container import InputContainer

from engine.arrays import Floats, Samples
from engine.audio.joined import parts_of
from engine.audio.timebase import SAMPLE_RATE
from engine.errors import Refusal
from engine.limits import Limits


class DeferredAudio(ABC):
    """An audio source that decodes itself on demand, perhaps in another process."""

    @abstractmethod
    def samples(self) -> Samples:
        """The decoded audio, with the same result and errors as `decode`."""

    def cache_key(self) -> Hashable:
        """A value that is equal only for the same audio. By default it never matches."""
        return object()


AudioSource: TypeAlias = str | os.PathLike[str] | bytes | BinaryIO | DeferredAudio
"""A path, a file's content, a file open for reading bytes, or a `DeferredAudio`."""

# FFmpeg also reads playlists and scripts that name other files and addresses. It gets only formats
# that hold their own sound, and no protocol with which to open anything else.
_SELF_CONTAINED = {
    "format_whitelist": (
        "wav,w64,aiff,au,caf,flac,ogg,matroska,mov,mp3,aac,ac3,eac3,amr,asf,avi,flv,mpeg,mpegts,wv"
    ),
    "protocol_whitelist": "none",
}
_MOST_CHANNELS = 8
_MOST_TRACKS = 6
_SAMPLE_RATES = range(4_000, 768_001)
_CODEC_PADDING_SECONDS = 0.1
"""Lossy codecs add a little silence, which must not push a recording over the limit."""
_LARGEST_FLOAT = 2.0**32
"""Some editors save floats on the scale of 32-bit integers. Anything larger is damage."""

NOT_SOUND = (
    "This file is not a sound recording, or it is damaged. "
    "Record again, or choose a WAV, MP3, M4A, Ogg, FLAC or WebM file."
)


def decode(source: AudioSource, limits: Limits = Limits()) -> Samples:
    """Mono float32 samples at 16 kHz, within ±1. The format is detected from the content.

    A truncated file gives the part before the break. Raises `Refusal`: `unreadable`, or `too_long` as soon as
    a limit is passed.
    """
    if isinstance(source, DeferredAudio):
        return source.samples()
    parts = parts_of(_read(source, limits))
    pieces: list[Samples] = []
    for number, part in enumerate(parts, 1):
        try:
            pieces += _decode_part(part, limits, sum(map(len, pieces)) / SAMPLE_RATE)
        except (av.FFmpegError, ValueError, OSError) as error:
            if len(parts) == 1:
                raise Refusal("unreadable", NOT_SOUND) from error
            raise Refusal(
                "unreadable",
                f"This file is joined from {len(parts)} recordings, and number {number} is damaged. "
                "Record again.",
            ) from error
    if not pieces:
        raise Refusal("unreadable", "This file holds no sound. Record again, or choose another file.")
    samples = np.concatenate(pieces)
    return samples / np.float32(max(1.0, np.abs(samples).max()))


def _decode_part(content: bytes, limits: Limits, seconds_before: float) -> list[Samples]:
    """The sound of one container, as a list that is empty if it has none."""
    tracks = []
    for index in range(_MOST_TRACKS):
        # Not every format can seek, so each track is read from a container of its own.
        with av.open(
            io.BytesIO(content), "r", options=_SELF_CONTAINED, metadata_errors="ignore"
        ) as container:
            streams = [stream for stream in container.streams.audio if stream.codec_context]
            frames = _frames(container, streams[index]) if streams[index:] else iter(())
            segments = list(_resampled_segments(frames, limits, seconds_before))
        if any(len(segment) for segment in segments):
            tracks.append(np.concatenate([_to_mono(segment) for segment in segments]))
        if index + 1 >= len(streams):
            break
    if len(tracks) < 2:
        return tracks
    from engine.audio.tracks import speech_track  # The decoder's process seldom needs the VAD's libraries.

    return [speech_track(tracks)]


def _read(source: str | os.PathLike[str] | bytes | BinaryIO, limits: Limits) -> bytes:
    if isinstance(source, str | os.PathLike):
        content = _read_path(Path(source), limits.max_bytes + 1)
    elif isinstance(source, bytes):
        content = source
    else:
        content = source.read(limits.max_bytes + 1)
    if not content:
        raise Refusal("unreadable", "This file is empty. Record again, or choose another file.")
    if len(content) > limits.max_bytes:
        raise Refusal(
            "too_long",
            f"This file is larger than {limits.max_megabytes:g} MB. "
            "Record a shorter part, or save it as MP3 or M4A.",
        )
    return content


def _read_path(path: Path, most_bytes: int) -> bytes:
    try:
        if path.is_dir():
            raise Refusal("unreadable", f"{path} is a folder. Choose a sound file inside it.")
        with path.open("rb") as file:
            return file.read(most_bytes)
    except (FileNotFoundError, ValueError) as error:
        raise Refusal("unreadable", f"There is no file at {path}. Check its name and folder.") from error
    except OSError as error:
        raise Refusal("unreadable", f"{path} cannot be read: {error.strerror}.") from error


def _resampled_segments(frames: Iterator[av.AudioFrame], limits: Limits, seconds: float) -> Iterator[Floats]:
    """16 kHz audio as (samples, channels), split wherever the stream changes its format.

    `seconds` of the limit are used up already.
    """
    resampler: _BufferedResampler | None = None
    for frame in frames:
        if (rate := frame.sample_rate) not in _SAMPLE_RATES:
            raise Refusal("unreadable", NOT_SOUND)
        seconds += frame.samples / rate
        if seconds > limits.max_seconds + _CODEC_PADDING_SECONDS:
            raise Refusal(
                "too_long",
                f"This recording is longer than {limits.max_seconds:g} seconds. Record a shorter part.",
            )
        if resampler and not resampler.add(frame):
            yield resampler.finish()
            resampler = None
        if not resampler:
            resampler = _BufferedResampler()
            resampler.add(frame)
    if resampler:
        yield resampler.finish()


def _frames(container: InputContainer, stream: av.AudioStream) -> Iterator[av.AudioFrame]:
    """The frames of an audio stream, skipping damaged packets."""
    stream.codec_context.thread_count = 1
    try:
        for packet in container.demux(stream):
            try:
                yield from packet.decode()
            except av.FFmpegError:
                continue
    except (av.FFmpegError, IndexError):
        return


class _BufferedResampler:
    """Resamples frames of one format a second at a time, which is far cheaper than frame by frame."""

    def __init__(self) -> None:
        self._buffer = av.AudioFifo()
        self._resampler = av.AudioResampler("flt", rate=SAMPLE_RATE)
        self._pieces: list[Floats] = []

    def add(self, frame: av.AudioFrame) -> bool:
        """Buffer a frame. Returns False, and adds nothing, if its format differs from the first frame's."""
        frame.pts = None
        try:
            self._buffer.write(frame)
        except ValueError:
            return False
        if self._buffer.samples >= frame.sample_rate:
            self._resample(self._buffer.read())
        return True

    def finish(self) -> Floats:
        """Flush the resampler and return all its output: (samples, channels)."""
        if self._buffer.samples:
            self._resample(self._buffer.read())
        self._resample(None)
        return np.concatenate(self._pieces) if self._pieces else np.zeros((0, 1), np.float32)

    def _resample(self, frame: av.AudioFrame | None) -> None:
        if frame is not None and frame.format.name in ("flt", "dbl"):
            values = np.frombuffer(memoryview(frame.planes[0]), "f4" if frame.format.name == "flt" else "f8")
            with np.errstate(invalid="ignore"):
                values[~(np.abs(values) <= _LARGEST_FLOAT)] = 0
        for piece in self._resampler.resample(frame):
            channels = piece.layout.nb_channels
            values = np.frombuffer(memoryview(piece.planes[0]), np.float32, piece.samples * channels)
            kept = values.reshape(-1, channels)[:, :_MOST_CHANNELS]
            is_sound = np.abs(kept) <= _LARGEST_FLOAT
            self._pieces.append(kept.copy() if is_sound.all() else np.where(is_sound, kept, np.float32(0)))


def _to_mono(channels: Floats) -> Samples:
    """The loudest channel. A downmix would halve audio beside a silent channel, or cancel an inverted one."""
    if channels.shape[1] == 1 or len(channels) == 0:
        return channels[:, 0]
    return channels[:, int(np.argmax([channel.std() for channel in channels.T]))]
