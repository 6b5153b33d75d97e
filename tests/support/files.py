"""Sound files as browsers, phones and editors save them, made with PyAV."""

import io
import math
from functools import partial

import av
import numpy as np
from scipy.signal import resample_poly

from tests.support.sounds import RATE

_TAGS = {"title": "Leçon 3 – 发音", "artist": "Zoë", "comment": "x" * 5000}


class _UnseekableWriter:
    """An unseekable file, so that the muxer cannot write the duration, as in a browser."""

    def __init__(self, file):
        self.write = file.write


def encode(
    samples,
    container="wav",
    codec="pcm_s16le",
    *,
    rate=RATE,
    gains=(1,),
    bit_rate=None,
    options=None,
    live=False,
    tags=None,
    picture=None,
):
    """Encode samples as a file. `gains` has one factor per channel, and `picture` is "cover" or "video"."""
    content = io.BytesIO()
    layout = {1: "mono", 2: "stereo", 6: "5.1"}[len(gains)]
    with av.open(
        _UnseekableWriter(content) if live else content, "w", container, container_options=options
    ) as output:
        output.metadata.update(tags or {})
        pictures = _add_pictures(output, picture, len(samples) / RATE) if picture else []
        stream = output.add_stream(codec, rate, layout=layout)
        if bit_rate:
            stream.bit_rate = bit_rate
        channels = np.outer(gains, resample_poly(samples, rate, RATE)).astype(np.float32)
        frame = av.AudioFrame.from_ndarray(channels, format="fltp", layout=layout)
        frame.sample_rate, frame.pts = rate, 0
        output.mux([*pictures, *stream.encode(frame), *stream.encode(None)])
    return content.getvalue()


def _add_pictures(output, kind, seconds):
    if kind == "cover":
        stream = output.add_stream("png", width=64, height=64, pix_fmt="rgb24")
        stream.disposition = av.stream.Disposition.attached_pic
    else:
        stream = output.add_stream("libx264", 10, width=64, height=64, pix_fmt="yuv420p")
    packets = []
    for index in range(1 if kind == "cover" else math.ceil(10 * seconds)):
        image = np.random.default_rng(index).integers(0, 256, (64, 64, 3), np.uint8)
        packets += stream.encode(av.VideoFrame.from_ndarray(image, format="rgb24"))
    return packets + stream.encode(None)


def hours_of_silence(hours):
    """A small FLAC-in-Matroska file, made by repeating one packet."""
    content = io.BytesIO()
    with av.open(content, "w", "matroska") as output:
        stream = output.add_stream("flac", 8000, layout="mono", options={"frame_size": "32000"})
        frame = av.AudioFrame.from_ndarray(np.zeros((1, 32_000), np.int16), format="s16", layout="mono")
        frame.sample_rate, frame.pts = 8000, 0
        first = [*stream.encode(frame), *stream.encode(None)][0]
        for start in range(0, hours * 3600 * 8000, 32_000):
            packet = av.Packet(bytes(first))
            packet.stream, packet.time_base, packet.pts = stream, first.time_base, start
            output.mux(packet)
    return content.getvalue()


def _encoder_for(container, codec, **settings):
    return partial(encode, container=container, codec=codec, **settings)


_FRAGMENTED = {"movflags": "empty_moov+default_base_moof", "frag_duration": "500000"}

FILE_FORMATS = {
    "chrome.webm": _encoder_for("webm", "libopus", rate=48_000, bit_rate=64_000, live=True),
    "firefox.ogg": _encoder_for("ogg", "libopus", rate=48_000, gains=(1, 1), live=True),
    "safari.mp4": _encoder_for("mp4", "aac", rate=48_000, options=_FRAGMENTED, live=True),
    "safari-misnamed.webm": _encoder_for(
        "mp4", "aac", rate=44_100, gains=(1, 1), options=_FRAGMENTED, live=True
    ),
    "cover-art.m4a": _encoder_for("mp4", "aac", rate=44_100, tags=_TAGS, picture="cover"),
    "lossless.m4a": _encoder_for("ipod", "alac", rate=44_100),
    "tags.mp3": _encoder_for("mp3", "libmp3lame", rate=44_100, bit_rate=128_000, tags=_TAGS, picture="cover"),
    "headerless.mp3": _encoder_for(
        "mp3", "libmp3lame", rate=22_050, options={"id3v2_version": "0"}, live=True
    ),
    "recorder.aac": _encoder_for("adts", "aac", rate=44_100),
    "cover-art.flac": _encoder_for("flac", "flac", rate=44_100, tags=_TAGS, picture="cover"),
    "16-bit-16k.wav": _encoder_for("wav", "pcm_s16le"),
    "16-bit-22k-streamed.wav": _encoder_for("wav", "pcm_s16le", rate=22_050, live=True),
    "24-bit-48k.wav": _encoder_for("wav", "pcm_s24le", rate=48_000, tags=_TAGS),
    "32-bit-44k.wav": _encoder_for("wav", "pcm_s32le", rate=44_100),
    "float-96k.wav": _encoder_for("wav", "pcm_f32le", rate=96_000),
    "float-on-integer-scale.wav": _encoder_for("wav", "pcm_f32le", rate=32_000, gains=(32_768,)),
    "editor.aiff": _encoder_for("aiff", "pcm_s16be", rate=44_100),
    "apple.caf": _encoder_for("caf", "pcm_s16le", rate=48_000),
    "windows.wma": _encoder_for("asf", "wmav2", rate=44_100, bit_rate=128_000),
    "left-silent.wav": _encoder_for("wav", "pcm_s16le", rate=44_100, gains=(0, 1)),
    "right-silent.webm": _encoder_for("webm", "libopus", rate=48_000, gains=(1, 0), live=True),
    "inverted.wav": _encoder_for("wav", "pcm_s16le", rate=44_100, gains=(1, -1)),
    "inverted.m4a": _encoder_for("ipod", "aac", rate=44_100, gains=(-1, 1)),
    "surround.wav": _encoder_for("wav", "pcm_s16le", rate=48_000, gains=(0, 0, 1, 0, 0, 0)),
    "android-video.mp4": _encoder_for("mp4", "aac", rate=48_000, gains=(1, 1), picture="video"),
    "iphone-video.mov": _encoder_for("mov", "aac", rate=44_100, picture="video"),
    "30-db-lower.wav": _encoder_for("wav", "pcm_s16le", gains=(10**-1.5,)),
    "30-db-lower.webm": _encoder_for(
        "webm", "libopus", rate=48_000, gains=(10**-1.5,), bit_rate=64_000, live=True
    ),
}
"""For each file name, a function from 16 kHz samples to that file's content."""
