"""The log-mel spectrogram and the ONNX encoder, against Whisper's implementation in transformers."""

import numpy as np
import platformdirs
import pytest
from filelock import FileLock

from engine.acoustic.encoder import LAYERS, Encoder
from engine.acoustic.mel import log_mel
from engine.downloads.catalogue import WHISPER_WEIGHTS
from engine.downloads.transfer import download

pytestmark = pytest.mark.slow  # They need PyTorch.

HOP = 160


@pytest.fixture(scope="module")
def samples(speech):
    return speech("Please bring seven green apples from the kitchen.")


@pytest.fixture(scope="module")
def weights():
    """The checkpoint that Sayable converts, which it deletes afterwards."""
    path = platformdirs.user_cache_path("sayable-tests", ensure_exists=True) / WHISPER_WEIGHTS.sha256
    with FileLock(path.with_suffix(".lock")):
        if not path.exists():
            download(WHISPER_WEIGHTS, path.with_suffix(".partial"))
            path.with_suffix(".partial").replace(path)
    return path


def whisper_mel(samples):
    """Whisper's features (bands, steps), from its second step on: `log_mel` starts one step late."""
    from transformers import WhisperFeatureExtractor

    # Whisper drops its last step. The reflection that it would pad with makes room for that one.
    padded = np.pad(samples, (0, 2 * HOP), mode="reflect")
    features = WhisperFeatureExtractor()(padded, sampling_rate=16_000, padding="longest").input_features[0]
    return np.asarray(features)[:, 1 : 1 + 2 * (len(samples) // (2 * HOP))]


@pytest.fixture(scope="module")
def whisper_layers(weights, samples):
    """The layer-normalised output of each layer of WhisperModel's encoder, by layer number."""
    import torch
    from safetensors.torch import load_file
    from transformers import WhisperConfig, WhisperModel

    mel = whisper_mel(samples)
    frames = mel.shape[1] // 2
    # Whisper pads every clip to 30 s. Sayable does not, so the position table is cut to the clip.
    config = WhisperConfig(
        d_model=512,
        encoder_layers=6,
        encoder_attention_heads=8,
        encoder_ffn_dim=2048,
        decoder_layers=0,
        decoder_attention_heads=8,
        max_source_positions=frames,
    )
    state = {
        name.removeprefix("model.encoder."): tensor
        for name, tensor in load_file(weights).items()
        if name.startswith("model.encoder.")
    }
    state["embed_positions.weight"] = state["embed_positions.weight"][:frames]
    encoder = WhisperModel(config).encoder.eval()
    encoder.load_state_dict(state)
    outputs = []
    for layer in encoder.layers:
        layer.register_forward_hook(lambda _layer, _inputs, output: outputs.append(output[0]))
    with torch.no_grad():
        encoder(torch.from_numpy(mel[None].copy()))
    return {
        number: torch.nn.functional.layer_norm(output.reshape(frames, 512), (512,)).numpy()
        for number, output in enumerate(outputs, start=1)
    }


@pytest.mark.parametrize("gain", [1, 0.01])
@pytest.mark.parametrize("length", [1600, 16_319, None])
def test_the_mel_spectrogram_of_speech_is_whispers(samples, length, gain):
    clip = samples[4000:][:length] * np.float32(gain)
    np.testing.assert_allclose(log_mel(clip), whisper_mel(clip), atol=1e-3)


def test_the_mel_spectrogram_of_noise_is_whispers():
    noise = np.random.default_rng(0).normal(0, 0.1, 16_000).astype(np.float32)
    np.testing.assert_allclose(log_mel(noise), whisper_mel(noise), atol=1e-4)


def test_the_encoder_before_quantisation_is_whispers(weights, samples, whisper_layers, tmp_path):
    from engine.downloads.encoder_graph import float_encoder

    (tmp_path / "float.onnx").write_bytes(float_encoder(weights).SerializeToString())
    encoding = Encoder(tmp_path / "float.onnx", threads=1).encode(samples)
    for layer in LAYERS:
        np.testing.assert_allclose(encoding[layer], whisper_layers[layer], atol=1e-3)


def test_the_int8_encoder_stays_close_to_whispers(models, samples, whisper_layers):
    encoding = Encoder(models.encoder(), threads=1).encode(samples)
    for layer in LAYERS:
        # Without the mean that all frames share, only what tells frames apart is compared.
        ours, theirs = (frames - frames.mean(axis=0) for frames in (encoding[layer], whisper_layers[layer]))
        cosines = (ours * theirs).sum(axis=1) / np.linalg.norm(ours, axis=1) / np.linalg.norm(theirs, axis=1)
        assert cosines.mean() > 0.97
