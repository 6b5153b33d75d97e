from types import SimpleNamespace

import numpy as np

from engine.manifest import Row
from engine.text.frontend import read_text
from engine.training.data.augmented_copies import augmented_copies
from engine.training.data.flat_start import PhoneSegmentation
from engine.training.data.utterances import Utterance


def test_a_phrase_that_lies_in_digital_silence_gets_no_copy(tmp_path):
    samples = np.zeros(100 * 320, np.float16)
    samples[: 30 * 320] = np.random.default_rng(0).normal(0, 0.1, 30 * 320)
    np.save(tmp_path / "clip.sound.npy", samples)
    text, stored = "oh eye", []
    utterance = Utterance(
        "corpus", 0, Row(id="a", text=text), tmp_path / "clip", held_out=True, transcript=read_text(text)
    )
    timing = PhoneSegmentation([[1], [2]], [np.array([5, 25]), np.array([70, 90])], 100)
    ((copy, _),) = augmented_copies(utterance, timing, SimpleNamespace(store=stored.append))
    assert [word.text for word in copy.script().words] == ["oh"]
    assert np.isfinite(stored[0]).all()
