import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine.acoustic.encoder import WINDOW_FRAMES, Encoder, windows
from engine.acoustic.mel import log_mel
from engine.acoustic.recogniser import PhoneRecogniser
from engine.acoustic.runtime import open_model
from engine.audio.decode import decode
from engine.errors import ModelError
from engine.weights import SHIPPED_WEIGHTS
from tests.support.web import SENTENCE


@pytest.fixture(scope="module")
def encoder(models):
    return Encoder(models.encoder(), threads=1)


@given(st.integers(1, 7000))
def test_windows_keep_every_frame_once_and_are_never_too_long(frames):
    pieces = list(windows(frames))
    assert [frame for heard, kept in pieces for frame in range(frames)[heard][kept]] == list(range(frames))
    assert max(heard.stop - heard.start for heard, _ in pieces) <= WINDOW_FRAMES


@pytest.mark.parametrize(("hertz", "band"), [(1000, 26), (4000, 62)])
def test_a_tone_falls_in_its_band_of_slaneys_scale(hertz, band):
    # 8 kHz is 45.25 mel, so band n is centred on (n + 1) * 0.5586 mel. 1 kHz is 15 mel, and 4 kHz 35.16.
    tone = np.sin(2 * np.pi * hertz * np.arange(16000) / 16000).astype(np.float32)
    assert log_mel(tone).mean(axis=1).argmax() == band


def test_speech_late_in_a_long_recording_is_encoded_as_it_is_early_on(encoder, speak):
    speech = decode(speak("The big red bus stops here."))
    frames = len(speech) // 320
    repeats = 1600 // frames + 1
    layer = encoder.encode(np.tile(speech[: frames * 320], repeats))[4]
    assert layer.shape == (frames * repeats, 512)
    layer = layer - layer.mean(axis=0)
    nearest = (layer[-frames:] @ layer[:frames].T).argmax(axis=1)
    assert np.median(np.abs(nearest - np.arange(frames))) == 0


def test_a_long_recording_in_half_precision_gets_the_same_result(assessor, reading, reference, monkeypatch):
    def assessed():
        item = assessor.prepare(SENTENCE, references=[reference], quick=True)
        return assessor.pipeline.assess(reading, item, accent_features=True)

    single = assessed()
    monkeypatch.setattr("engine.acoustic.encoder._LONGEST_IN_SINGLE_PRECISION", 0)
    assert assessor.pipeline.analyse(reading)[1].encoding[4].dtype == np.float16
    half = assessed()
    assert half.result.scores.overall == pytest.approx(single.result.scores.overall, abs=3)
    assert half.accent_features.frames == pytest.approx(single.accent_features.frames, abs=0.05)


def test_a_damaged_model_is_named(tmp_path):
    (tmp_path / "broken.onnx").write_bytes(b"not a model")
    with pytest.raises(ModelError, match=r"broken\.onnx"):
        open_model(tmp_path / "broken.onnx", threads=1)


def test_a_recording_that_is_recognised_in_parts_gives_the_phones_of_the_whole(encoder, speech, monkeypatch):
    encoding = encoder.encode(speech("Please bring seven green apples from the kitchen."))
    whole = PhoneRecogniser(SHIPPED_WEIGHTS).recognise(encoding)
    monkeypatch.setattr("engine.acoustic.recogniser._LONGEST_FRAMES", 130)
    assert len(whole.framewise) > 130
    parts = PhoneRecogniser(SHIPPED_WEIGHTS).recognise(encoding)
    assert np.exp(parts.framewise) == pytest.approx(np.exp(whole.framewise), abs=0.1)
