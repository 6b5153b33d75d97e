"""References in English, where the phone scorer leads."""

from dataclasses import replace

import pytest

from engine import Refusal
from engine.preparation.segmenter import check_complete, segment_by_phones
from engine.text.frontend import read_text
from tests.support.sounds import SENTENCE

TEXT = SENTENCE


@pytest.fixture(scope="module")
def teacher(speak):
    return speak(TEXT, "en_US-john-medium")


@pytest.fixture(scope="module")
def item(assessor, teacher):
    return assessor.prepare(TEXT, references=[teacher])


def test_one_reference_gives_all_four_kinds_of_evidence(assessor, item, speak):
    for word in assessor.assess_item(speak(TEXT), item).words:
        assert word.verdict == "good"
        assert None not in vars(word.evidence).values()
        assert word.likeness > 50


def test_a_reference_does_not_hide_a_wrong_sound(assessor, item, speak):
    first, second, *rest = assessor.assess_item(speak(TEXT.replace("thinks", "sinks")), item).words
    assert (second.verdict, second.syllables[0].phones[0].heard) == ("wrong", "S")
    assert "wrong" not in [word.verdict for word in (first, *rest)]


def test_a_reference_that_leaves_out_much_of_the_text_is_refused(assessor, teacher):
    with pytest.raises(Refusal, match="The reference: ") as refusal:
        assessor.prepare(f"{TEXT} Every Monday morning they wait.", references=[teacher], quick=True)
    assert refusal.value.status == "wrong_text"


@pytest.mark.parametrize(("lost", "warned"), [("a", False), ("big", True), ("I", True)])
def test_only_a_reduced_vowel_may_go_undetected_in_a_reference(assessor, speak, lost, warned):
    script = read_text("Today I saw a big dog")
    place = [word.text for word in script.words].index(lost)

    class Missing:
        def score(self, utterance, script):
            raw = assessor.pipeline.phone_scorer.score(utterance, script)
            return replace(raw, words=tuple(word for word in raw.words if word.index != place))

    segmentation = segment_by_phones(Missing(), assessor.pipeline.analyse(speak(script.text))[1], script)
    assert bool(check_complete(script, segmentation.said)) == warned
    assert segmentation.said[place] != warned
    assert segmentation.words.ravel().tolist() == sorted(segmentation.words.ravel())


def test_a_natural_voice_is_more_like_the_model_than_a_robot_is(assessor, teacher, speak):
    """A full item has both voices among its examples, so this one is quick."""
    item = assessor.prepare(TEXT, references=[teacher], quick=True)
    person, robot = (assessor.assess_item(speak(TEXT, voice), item) for voice in (None, "en-us"))
    assert person.scores.likeness > robot.scores.likeness
    assert all(0 <= word.likeness <= 100 for word in person.words)


def test_with_no_reference_there_is_nothing_to_compare_with(assessor, teacher):
    item = assessor.prepare(TEXT)
    assert assessor.assess_item(teacher, item) == assessor.assess(teacher, TEXT)
    result = assessor.assess_item(teacher, item)
    assert {result.scores.likeness, *(word.likeness for word in result.words)} == {None}
    with pytest.raises(Refusal, match="Add a reference"):
        assessor.align(teacher, item)
