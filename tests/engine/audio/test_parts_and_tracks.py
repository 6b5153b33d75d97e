import io

import av
import numpy as np
import pytest

from engine.audio.decode import decode
from engine.errors import Refusal
from engine.limits import Limits
from tests.support.files import FILE_FORMATS, encode
from tests.support.sounds import RATE, SENTENCE, hum

TONE = hum(1, hertz=200, level=0.2)


@pytest.mark.parametrize("name", FILE_FORMATS)
def test_a_file_joined_from_parts_is_read_whole(name):
    assert len(decode(FILE_FORMATS[name](TONE) * 3)) / RATE == pytest.approx(3, abs=0.3)


def test_the_doubled_header_of_webkitgtk_is_no_join():
    recorded = FILE_FORMATS["safari.mp4"](TONE)
    doubled = recorded[: int.from_bytes(recorded[:4])] + recorded
    assert np.array_equal(decode(doubled), decode(recorded))
    assert len(decode(doubled * 2)) == 2 * len(decode(recorded))


def test_the_limit_holds_for_all_parts_together_and_a_damaged_part_is_named():
    with pytest.raises(Refusal, match="longer than 2 seconds"):
        decode(encode(TONE) * 3, Limits(max_seconds=2))
    with pytest.raises(Refusal, match="joined from 2 recordings, and number 2 is damaged"):
        decode(encode(TONE) + encode(TONE)[:20])


def with_tracks(*tracks):
    content = io.BytesIO()
    with av.open(content, "w", "matroska") as output:
        streams = [output.add_stream("pcm_f32le", RATE, layout="mono") for _ in tracks]
        for stream, samples in zip(streams, tracks, strict=True):
            frame = av.AudioFrame.from_ndarray(samples[None].astype(np.float32), format="flt", layout="mono")
            frame.sample_rate, frame.pts = RATE, 0
            output.mux([*stream.encode(frame), *stream.encode(None)])
    return content.getvalue()


def test_the_track_with_the_speech_is_read_and_two_voices_are_refused(speech):
    voice = speech(SENTENCE) / 2
    noise = np.random.default_rng(0).normal(0, 0.05, len(voice))
    for tracks in ((0 * voice, voice), (TONE, noise, voice), (voice, noise), (voice, voice / 2)):
        assert np.allclose(decode(with_tracks(*tracks)), voice, atol=1e-6)
    with pytest.raises(Refusal, match="2 sound tracks with different voices"):
        decode(with_tracks(voice, np.concatenate([0 * voice, voice])))
