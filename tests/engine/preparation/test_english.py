"""References in English, where the phone scorer leads."""

import pytest

from engine import Refusal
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


def test_a_reference_does_not_hide_a_wrong_sound(assessor, item, speak):
    first, second, *rest = assessor.assess_item(speak(TEXT.replace("thinks", "sinks")), item).words
    assert (second.verdict, second.syllables[0].phones[0].heard) == ("wrong", "S")
    assert "wrong" not in [word.verdict for word in (first, *rest)]


def test_a_reference_that_leaves_out_much_of_the_text_is_refused(assessor, teacher):
    with pytest.raises(Refusal, match="The reference: ") as refusal:
        assessor.prepare(f"{TEXT} Every Monday morning they wait.", references=[teacher], quick=True)
    assert refusal.value.status == "wrong_text"


def test_with_no_reference_there_is_nothing_to_compare_with(assessor, teacher):
    item = assessor.prepare(TEXT)
    assert assessor.assess_item(teacher, item) == assessor.assess(teacher, TEXT)
    with pytest.raises(Refusal, match="Add a reference"):
        assessor.align(teacher, item)
