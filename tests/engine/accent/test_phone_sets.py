from dataclasses import replace

import numpy as np
import pytest

from app.cli.benchmark.fake_results import result_for
from engine.accent.analyser import apply_group_phone_set
from engine.accent.features import AccentFeatures, spoken_phones
from engine.accent.phone_set import PhoneSet
from engine.accent.phone_set_extension import confident_confusions, extend_phone_set, relabel_near_phones
from engine.acoustic.codes import BLANK, CODES
from tests.support.accents import TEXTS, fake_accent_features, space

R_TO_L = {"R": "L"}
R, L = CODES["R"], CODES["L"]


def group_of(*, right=4, wrong=4, mistakes=R_TO_L, **how):
    """Some speakers say every sound rightly, and the others make the mistakes."""
    rng = np.random.default_rng(0)
    return [
        [fake_accent_features(text, rng, mistakes=own, **how) for text in TEXTS]
        for own in [None] * right + [mistakes] * wrong
    ]


@pytest.fixture(scope="module")
def half_way():
    return extend_phone_set(group_of(towards=0.5), [(R, L)])[0]


@pytest.mark.parametrize(
    ("right", "towards", "kind"), [(4, 0.0, "near"), (4, 0.5, "between"), (4, 1.0, "replaced")]
)
def test_a_confusion_is_classed_by_where_its_tokens_lie(right, towards, kind):
    speakers = group_of(right=right, towards=towards)
    _, (found,) = extend_phone_set(speakers, confident_confusions(speakers))
    assert (found.phone, found.heard, found.kind, found.speakers) == ("R", "L", kind, 4)
    assert found.said == 2 * found.times


def test_two_phones_that_everyone_says_alike_are_one_sound():
    speakers = group_of(right=0) + group_of(right=0, named=False)
    _, (found,) = extend_phone_set(speakers, [(R, L)])
    assert found.kind == "merged"
    assert found.distance < extend_phone_set(group_of(), [(R, L)])[1][0].distance


def test_a_rare_confusion_and_a_dropped_sound_get_no_phone():
    once = fake_accent_features(TEXTS[0], np.random.default_rng(0), mistakes={"TH": "S"})
    speakers = [*group_of(mistakes={"R": "L", "D": ""}), [once]]
    assert confident_confusions(speakers) == [(R, L)]


def test_a_phone_that_is_heard_in_place_of_another_but_always_dropped_itself_is_passed_over():
    speakers = group_of(right=0, mistakes={"R": "L", "L": ""})
    assert extend_phone_set(speakers, confident_confusions(speakers))[1] == []


def test_a_low_scoring_phone_with_no_substitution_is_relabelled_by_its_frames():
    features = fake_accent_features(
        TEXTS[0], np.random.default_rng(0), mistakes=R_TO_L, towards=0.8, named=False
    )
    named = relabel_near_phones(features, space()).tokens
    assert {(each.expected, each.heard) for each in named if each.heard != each.expected} == {(R, L)}


@pytest.mark.parametrize("other", ["K", ""])
def test_a_low_scoring_phone_is_not_relabelled_as_a_far_phone_or_silence(other):
    features = fake_accent_features(TEXTS[0], np.random.default_rng(0), mistakes={"R": other}, named=False)
    assert relabel_near_phones(features, space()).tokens == features.tokens


def test_a_mixture_grows_with_its_data(half_way):
    assert (
        half_way.mixtures.sizes.max()
        < extend_phone_set(group_of(right=24, wrong=0), [])[0].mixtures.sizes.max()
    )


@pytest.mark.parametrize(("towards", "between"), [(0.0, None), (0.5, "L"), (1.0, None)])
def test_only_a_sound_half_way_is_called_between_and_no_score_changes(half_way, towards, between):
    result = result_for(TEXTS[0], mistakes=R_TO_L)
    features = fake_accent_features(TEXTS[0], np.random.default_rng(1), mistakes=R_TO_L, towards=towards)
    marked = apply_group_phone_set(result, features, PhoneSet.from_bytes(half_way.to_bytes()))
    assert {phone.between for phone in spoken_phones(marked.words) if phone.phone == "R"} == {between}
    assert [replace(phone, between=None) for phone in spoken_phones(marked.words)] == spoken_phones(
        result.words
    )
    assert marked.scores == result.scores


@pytest.mark.parametrize("heard", [BLANK, CODES["W"]])
def test_what_was_clearly_heard_is_not_contradicted(half_way, heard):
    features = fake_accent_features(TEXTS[0], np.random.default_rng(1), mistakes=R_TO_L, towards=0.5)
    token = next(each for each in features.tokens if each.doubted)
    assert half_way.between(features.frames[token.start : token.end], token._replace(heard=heard)) is None


def test_accent_features_survive_storage():
    features = fake_accent_features(TEXTS[0], np.random.default_rng(0), accent="a", mistakes=R_TO_L)
    stored = AccentFeatures.from_bytes(features.to_bytes())
    assert (stored.space, stored.tokens, stored.states.tolist()) == (
        features.space,
        features.tokens,
        features.states.tolist(),
    )
    assert stored.frames == pytest.approx(features.frames, abs=1 / 16)
    assert stored.departure == pytest.approx(features.departure, abs=1e-3)
