import numpy as np

from engine.acoustic.encoder import Encoder
from tests.support.other_processor import with_unsigned_weights
from tests.support.sounds import noise


def test_signed_and_unsigned_weights_give_the_same_encoding(models, tmp_path):
    """They would not if this processor's signed kernel saturated and were used all the same."""
    unsigned = tmp_path / "unsigned.onnx"
    unsigned.write_bytes(with_unsigned_weights(models.encoder()))
    assert unsigned.read_bytes() != models.encoder().read_bytes()
    ours, theirs = (Encoder(path, threads=1).encode(noise(1)) for path in (models.encoder(), unsigned))
    for layer, frames in ours.items():
        assert np.abs(frames - theirs[layer]).mean() < 0.05
