"""Whether word verdicts survive changes that no listener would notice."""

import io
from collections.abc import Iterator
from fractions import Fraction

import av
import numpy as np

from engine.arrays import Samples
from engine.audio.playback import encode_wav
from engine.audio.timebase import SAMPLE_RATE
from engine.evaluation.probes import Observation, ProbeContext, ProbeMetric

_FORMAT = ProbeMetric("Word verdicts that change with the file's format")
_SHIFT = ProbeMetric("Word verdicts that change with a 10 ms shift")
_FORMATS = (("mp3", "libmp3lame", 44_100), ("mp4", "aac", 44_100), ("webm", "libopus", 48_000))
"""The container, codec and sample rate of what editors, phones and browsers save."""
_BITS_A_SECOND = 64_000


def stability_probe(context: ProbeContext) -> Iterator[Observation]:
    """Each word's verdict against the same sound saved in other formats, and started 10 ms later.

    A refusal changes every verdict.
    """
    row, samples = context.row, context.samples
    copies = [(_FORMAT, _encode(samples, *each)) for each in _FORMATS]
    copies.append((_SHIFT, encode_wav(np.pad(samples, (SAMPLE_RATE // 100, 0)))))
    for metric, audio in copies:
        words = context.assessor.assess(audio, row.text, language=row.language, phones=row.phones).words
        for index, word in enumerate(context.result.words):
            yield metric, not words or words[index].verdict != word.verdict


def _encode(samples: Samples, container: str, codec: str, rate: int) -> bytes:
    saved = io.BytesIO()
    with av.open(saved, "w", format=container) as file:
        stream = file.add_stream(codec, rate=rate, layout="mono")
        assert isinstance(stream, av.AudioStream)
        stream.bit_rate = _BITS_A_SECOND
        frame = av.AudioFrame.from_ndarray(samples[None], format="flt", layout="mono")
        frame.sample_rate, frame.time_base, frame.pts = SAMPLE_RATE, Fraction(1, SAMPLE_RATE), 0
        file.mux(stream.encode(frame))
        file.mux(stream.encode(None))
    return saved.getvalue()
