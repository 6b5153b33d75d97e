"""WAV encoding and time stretching, for playback in a browser."""

import io
import wave
from fractions import Fraction

import av
import av.filter
import numpy as np

from engine.arrays import Samples
from engine.audio.timebase import SAMPLE_RATE

# Lossy codecs add a delay that browsers skip differently, and Safari has seeked FLAC inexactly.
# A page plays single syllables by their times, so it gets plain PCM, at 32 kB a second.
PLAYBACK_TYPE = "audio/wav"
PLAYBACK_SUFFIX = ".wav"

_FLUSH_SAMPLES = SAMPLE_RATE // 4
"""Silence that pushes the last sound out of the tempo filter."""


def encode_for_playback(samples: Samples) -> bytes:
    """A file of `PLAYBACK_TYPE`, which every browser plays with a true duration and exact times."""
    return encode_wav(samples)


def encode_wav(samples: Samples) -> bytes:
    """A 16-bit mono WAV file."""
    content = io.BytesIO()
    with wave.open(content, "wb") as file:
        file.setnchannels(1)
        file.setsampwidth(2)
        file.setframerate(SAMPLE_RATE)
        file.writeframes(np.clip(np.rint(samples * 32_768), -32_768, 32_767).astype(np.int16).tobytes())
    return content.getvalue()


def slow_down(samples: Samples, factor: float) -> Samples:
    """Time-stretch speech to `factor` times its length, from 1 to 2, keeping its pitch."""
    if not 1 <= factor <= 2:
        raise ValueError(f"The factor must be from 1 (unchanged) to 2 (twice as long), not {factor}.")
    graph = av.filter.Graph()
    source = graph.add_abuffer(
        format="flt", sample_rate=SAMPLE_RATE, layout="mono", time_base=Fraction(1, SAMPLE_RATE)
    )
    graph.link_nodes(source, graph.add("atempo", str(1 / factor)), graph.add("abuffersink")).configure()
    padded = np.pad(samples.astype(np.float32), (0, _FLUSH_SAMPLES))
    frame = av.AudioFrame.from_ndarray(padded[None], format="flt", layout="mono")
    frame.sample_rate, frame.pts = SAMPLE_RATE, 0
    graph.push(frame)
    graph.push(None)
    pieces = []
    while True:
        try:
            pieces.append(graph.pull().to_ndarray()[0])
        except av.EOFError:
            return np.concatenate(pieces, dtype=np.float32)[: round(len(samples) * factor)]
