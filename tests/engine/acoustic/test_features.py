import numpy as np
import pytest

from engine.acoustic.features import project_layers, span_maxima, span_means


@pytest.mark.parametrize("precision", [np.float16, np.float32, np.float64])
def test_spans_are_pooled_in_any_order_and_may_overlap(precision):
    frames = np.random.default_rng(0).normal(size=(20, 6)).astype(precision)[:, ::2]
    spans = np.array([[5, 20], [0, 1], [3, 9]])
    parts = [frames[start:end].astype(float) for start, end in spans]
    assert span_means(frames, spans) == pytest.approx(np.array([each.mean(0) for each in parts]), abs=1e-6)
    assert span_maxima(frames, spans) == pytest.approx(np.array([each.max(0) for each in parts]))
    assert span_maxima(frames, np.array([[-1, 21]]))[0] == pytest.approx(frames.max(0).astype(float))


def test_layers_are_projected_as_if_they_stood_side_by_side():
    rng = np.random.default_rng(0)
    encoding, matrix = {layer: rng.normal(size=(5, 4)) for layer in (3, 4, 6)}, rng.normal(size=(8, 2))
    assert project_layers(encoding, (6, 3), matrix) == pytest.approx(
        np.hstack([encoding[6], encoding[3]]) @ matrix
    )
