from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import softmax

from engine.accent.calibration import ScoreCalibration
from engine.accent.fitting import AccentSpeaker, assign_folds, train
from engine.accent.kinds import ClassifierKind
from engine.accent.model import AccentModel
from engine.accent.speaker_features import SpeakerFeatures
from engine.errors import ModelError, SayableError
from tests.support.accents import TEXTS, fake_accent_features, fake_speaker

KNOWN = ("polish", "tamil")


def speakers_of(counts, **how):
    rng = np.random.default_rng(0)
    return [fake_speaker(accent, rng, **how) for accent, count in counts.items() for _ in range(count)]


def speech_of(accent, texts=TEXTS):
    return fake_speaker(accent, np.random.default_rng(1), texts=texts).speech


@pytest.fixture(scope="module")
def every_kind():
    return train(speakers_of(dict.fromkeys(KNOWN, 5), texts=[TEXTS[0]] * 2), list(ClassifierKind))


@pytest.fixture(scope="module")
def model():
    others = {f"other {number}": 1 for number in range(12)}
    return train(speakers_of(dict.fromkeys(KNOWN, 12) | others), [ClassifierKind.ENCODER])[
        ClassifierKind.ENCODER
    ][0]


@pytest.mark.parametrize("kind", ClassifierKind)
def test_each_classifier_tells_new_speakers_apart_after_a_trip_through_its_file(every_kind, kind):
    trained, validation = every_kind[kind]
    stored = AccentModel.from_bytes(trained.to_bytes())
    assert [next(iter(stored.predict(speech_of(accent)).probabilities)) for accent in KNOWN] == list(KNOWN)
    assert validation.balanced_accuracy >= 0.8
    assert (validation.speakers, validation.texts_apart) == ((5, 5, 0), False)


def test_it_answers_for_a_known_accent_with_probabilities_that_add_up(model):
    guess = model.predict(speech_of("tamil"))
    assert (guess.accent, guess.doubt, list(guess.probabilities)) == ("tamil", None, ["tamil", "polish"])
    assert sum(guess.probabilities.values()) == pytest.approx(1)


def test_it_is_unsure_of_little_speech_and_of_an_accent_that_it_does_not_know(model):
    little, strange = model.predict(speech_of("tamil", TEXTS[:1])), model.predict(speech_of("welsh"))
    assert (little.accent, little.doubt) == (None, "little_speech")
    assert (strange.accent, strange.doubt) == (None, "no_clear_match")


def test_labels_that_mean_nothing_validate_at_chance():
    speakers = speakers_of(dict.fromkeys(KNOWN, 20), sounds_like="one accent")
    _, validation = train(speakers, [ClassifierKind.ENCODER])[ClassifierKind.ENCODER]
    assert validation.balanced_accuracy < 0.7
    assert validation.answered < 0.2


def test_a_difference_that_holds_for_one_text_only_does_not_validate_as_an_accent():
    rng = np.random.default_rng(0)
    speakers = [
        AccentSpeaker(
            accent, [(text, fake_accent_features(text, rng, accent=accent + text)) for text in TEXTS[:2]]
        )
        for accent in ("a", "b", "c", "d", "e")
        for _ in range(5)
    ]
    _, validation = train(speakers, [ClassifierKind.ENCODER])[ClassifierKind.ENCODER]
    assert validation.texts_apart
    assert validation.balanced_accuracy < 0.65


def test_too_few_speakers_are_counted_in_the_error():
    with pytest.raises(SayableError, match="Polish 6, Tamil 4"):
        train(speakers_of({"polish": 6, "tamil": 4}), [ClassifierKind.ENCODER])


def test_calibration_recovers_the_probabilities_that_made_the_labels():
    rng = np.random.default_rng(0)
    logits = 2 * rng.normal(size=(3000, 3))
    labels = (logits + rng.gumbel(size=logits.shape)).argmax(axis=1)
    scores, seconds = np.stack([40 * logits, rng.normal(size=logits.shape)], axis=1), np.full(3000, 20.0)
    found = ScoreCalibration.fit(scores, seconds, labels, has_unknown=False)
    assert np.abs(found.probabilities(scores, seconds) - softmax(logits, axis=1)).mean() < 0.02
    assert found.probabilities(scores[0], 2.0).max() < found.probabilities(scores[0], 20.0).max()


@given(
    st.lists(st.integers(1, 12), min_size=1, max_size=4), st.lists(st.integers(1, 4), min_size=5, max_size=9)
)
def test_folds_share_out_each_known_accent_and_keep_each_unknown_one_whole(known, unknown):
    classes = [[AccentSpeaker(f"known {place}", []) for _ in range(size)] for place, size in enumerate(known)]
    others = [AccentSpeaker(f"other {place}", []) for place, size in enumerate(unknown) for _ in range(size)]
    dealt = assign_folds([*classes, others], 5)
    for own in classes:
        sizes = Counter(dealt[each] for each in own)
        assert max(sizes.values()) - min(sizes[fold] for fold in range(5)) <= 1
    assert len({(each.accent, dealt[each]) for each in others}) == len(unknown)


def test_pooling_weighs_each_recording_by_its_speech():
    rng = np.random.default_rng(0)
    short, long = (
        fake_accent_features("Hi", rng, accent="a"),
        fake_accent_features("Hi hi hi", rng, accent="b"),
    )
    assert SpeakerFeatures([short, long]).departure == pytest.approx(
        (short.departure + 3 * long.departure) / 4, abs=1e-6
    )


@pytest.mark.parametrize("keep", [0, 3, 500])
def test_a_damaged_file_is_named_as_such(model, keep):
    with pytest.raises(ModelError, match="damaged"):
        AccentModel.from_bytes(model.to_bytes()[:keep])
