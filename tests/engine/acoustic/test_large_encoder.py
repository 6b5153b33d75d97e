import numpy as np
import pytest

import engine
from engine.acoustic import large_encoder
from engine.acoustic.encoder import LARGE_LAYERS
from engine.acoustic.large_encoder import LargeEncoder
from engine.downloads import ModelFolder
from engine.errors import ModelError
from engine.scoring.phone.scorer import LESS_EXACT


def seconds(count):
    return np.zeros(16_000 * count, np.float32)


@pytest.fixture
def loads(monkeypatch):
    """The paths that were loaded, by an encoder that gives each layer its input."""
    paths = []

    class Echo:
        def __init__(self, path, *, threads, layers):
            paths.append(path)
            self.encode = lambda samples: dict.fromkeys(layers, samples)

    monkeypatch.setattr(large_encoder, "Encoder", Echo)
    return paths


def test_it_is_loaded_on_first_use_and_kept_until_a_long_recording_needs_the_room(loads):
    encoder = LargeEncoder(lambda: "model", threads=1)
    assert loads == []
    for _ in range(2):
        assert tuple(encoder.encode(seconds(4))) == LARGE_LAYERS
        encoder.make_room_for(seconds(4))
    assert len(loads) == 1
    encoder.make_room_for(seconds(120))
    encoder.encode(seconds(4))
    assert len(loads) == 2


def test_a_long_recording_gets_the_same_layers_from_a_child_process(models, monkeypatch, caplog):
    samples = np.random.default_rng(0).normal(0, 0.1, 8000).astype(np.float32)
    encoder = LargeEncoder(models.large_encoder, threads=1)
    own = encoder.encode(samples)
    monkeypatch.setattr(large_encoder, "_LONGEST_IN_PROCESS", 0)
    childs = encoder.encode(samples)
    for layer in LARGE_LAYERS:  # Not equal, as --other-processor changes the arithmetic of this process only.
        assert np.corrcoef(childs[layer].ravel(), own[layer].ravel())[0, 1] > 0.95
    monkeypatch.setattr(large_encoder, "_CHILD", "import sys; sys.stdin.buffer.read()")
    assert encoder.encode(samples) == {}
    assert "was stopped" in caplog.text


@pytest.mark.parametrize(("language", "text"), [("es", "La casa es muy bonita."), ("zh", "妈")])
def test_without_it_other_languages_are_still_checked_with_a_warning(
    assessor, speak, monkeypatch, caplog, language, text
):
    sound, tries = speak(text, language=language), []
    assert LESS_EXACT not in assessor.assess(sound, text, language=language).warnings

    def offline(_):
        tries.append(1)
        raise ModelError("No network.")

    monkeypatch.setattr(ModelFolder, "large_encoder", offline)
    without = engine.Assessor(threads=1)
    assert without.assess(speak("Hello there."), "Hello there.").warnings == ()
    assert tries == []
    for _ in range(2):
        result = without.assess(sound, text, language=language)
        assert LESS_EXACT in result.warnings
        assert result.words[0].evidence.phones is not None
    assert tries == [1]
    assert "No network." in caplog.text


def test_without_it_espeaks_sentences_are_mostly_scored(speak, monkeypatch):
    """Counted, as its Mandarin lies near the text check's threshold and may be refused."""
    monkeypatch.setattr(LargeEncoder, "encode", lambda *_: {})
    cases = {"es": "La casa es muy bonita.", "de": "Das Haus ist sehr schön.", "zh": "我们都是学生。"}
    without = engine.Assessor(threads=1)
    refused = [
        text
        for language, text in cases.items()
        if without.assess(speak(text, language=language), text, language=language).status != "scored"
    ]
    assert len(refused) <= 1, refused
