"""Both checks as the product uses them, on eSpeak NG's voices."""

import io
from dataclasses import replace

import numpy as np
import pytest

from engine.acoustic.encoder import Encoder
from engine.acoustic.features import UtteranceFeatures
from engine.acoustic.segmentation import WordSpans
from engine.audio.cepstra import MEL
from engine.audio.timebase import to_frames
from engine.errors import ModelError
from engine.scoring.afcc_hmm import AfccHmmCheck, word_scale
from engine.scoring.exemplars import ExampleReading, WordEvidence
from engine.scoring.pca import PcaCheck
from engine.synthesis.voices import synthesise_timed
from engine.text.frontend import read_text
from engine.weights import SHIPPED_WEIGHTS

SCRIPT = read_text("seesaw")
TEXTS = {"right": "seesaw", "first": "moo saw", "second": "see me"}
"""Each has two syllables of two phones. The key says which is wrong."""


@pytest.fixture(scope="module")
def encoder(models):
    return Encoder(models.encoder(), threads=1)


@pytest.fixture(scope="module", params=[PcaCheck, AfccHmmCheck])
def check(request):
    return request.param(SHIPPED_WEIGHTS)


@pytest.fixture(scope="module")
def voices(encoder):
    """Each text's example, for each of four voices."""

    def example(variant, samples, events):
        places = [place for place, (phone, _) in enumerate(events) if phone]
        edges = [to_frames(events[place][1]) for place in (*places, places[-1] + 1)]
        spans = WordSpans(0, np.array([edges[0:3:2], edges[2::2]]), np.column_stack([edges[:-1], edges[1:]]))
        return ExampleReading(
            features=UtteranceFeatures.of(samples, encoder), words=[spans], speaker=str(variant)
        )

    spoken = (synthesise_timed(list(TEXTS.values()), language="en", variant=variant) for variant in range(4))
    return [
        {name: example(variant, *speech) for name, speech in zip(TEXTS, said, strict=True)}
        for variant, said in enumerate(spoken)
    ]


@pytest.fixture(scope="module")
def model(check, voices):
    return check.fit(SCRIPT, [voice["right"] for voice in voices[:3]])


def score(check, model, example):
    return check.score(model, example.features, example.words)[0]


@pytest.mark.parametrize(("wrong", "place"), [("first", 0), ("second", 1)])
def test_a_wrong_syllable_scores_lowest_and_lowers_its_word(check, model, voices, wrong, place):
    right, faulty = (score(check, model, voices[3][name]) for name in ("right", wrong))
    assert right.word > 50
    assert faulty.word < right.word - 10
    assert np.argmin(faulty.syllables) == place


def test_a_lone_example_is_enough(check, voices):
    model = check.fit(SCRIPT, [voices[0]["right"]])
    right, faulty = (score(check, model, voices[2][name]).word for name in ("right", "first"))
    assert 0 <= faulty < right <= 100


def test_a_stored_model_scores_the_same(check, model, voices):
    stored = io.BytesIO()
    np.savez(stored, **model)
    loaded = dict(np.load(io.BytesIO(stored.getvalue()), allow_pickle=False))
    assert score(check, loaded, voices[3]["right"]) == score(check, model, voices[3]["right"])


def test_a_word_with_no_good_example_has_no_evidence(check, voices):
    model = check.fit(SCRIPT, [replace(voices[0]["first"], good=False)])
    assert score(check, model, voices[3]["right"]) == WordEvidence(None, (None, None))


def test_a_reading_with_other_syllables_is_scored_as_a_word_only(check, voices):
    example = voices[3]["right"]
    (spans,) = example.words
    joined = replace(example, words=[WordSpans(0, np.array([[spans.start, spans.end]]), spans.phones[:1])])
    evidence = score(check, check.fit(SCRIPT, [voices[0]["right"], voices[1]["right"], joined]), joined)
    assert evidence.word > 50
    assert evidence.syllables == (None,)


def test_a_word_of_one_frame_at_the_very_end_is_scored_low(check, model, voices):
    utterance = voices[3]["right"].features
    end = len(utterance.encoding[4])
    rows = np.array([[end - 1, end], [end, end]])
    (evidence,) = check.score(model, utterance, [WordSpans(0, rows, rows)])
    assert all(0 <= value < 50 for value in (evidence.word, *evidence.syllables))


def test_missing_weights_are_named(check, tmp_path):
    with pytest.raises(ModelError, match=f"{check.name}.npz"):
        type(check)(tmp_path)


def test_the_search_needs_people_on_both_sides_and_tells_its_progress(voices):
    check, told = AfccHmmCheck(SHIPPED_WEIGHTS), []
    examples = [voice["right"] for voice in voices] + [
        replace(voice["first"], good=False) for voice in voices
    ]
    assert check.can_search(examples)
    assert not check.can_search([replace(examples[0], origin="neural"), *examples[1:]])
    model = check.search(SCRIPT, examples, told.append)
    assert told == [1]
    assert score(check, model, examples[0]).syllables[0] > 50 > score(check, model, examples[4]).syllables[0]
    assert word_scale(check.fit(SCRIPT, examples), 0) == MEL
    assert word_scale(model, 1) is None
