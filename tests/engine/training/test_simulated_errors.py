import numpy as np
import pytest

from engine.acoustic.inventory import inventory_of
from engine.text.frontend import read_text
from engine.training.phones.simulated_errors import draw_error, multi_phone_error

ENGLISH = inventory_of("en")


@pytest.mark.parametrize("text", ["a", "at", "think", "banana", "strengths", "electricity"])
def test_a_simulated_error_changes_the_phones_at_its_places_and_no_others(text):
    said, rng = read_text(text).words[0].pronunciations[0], np.random.default_rng(0)
    errors = [error for _ in range(100) if (error := draw_error(said, ENGLISH, np.ones(46), rng))]
    assert errors
    for error in errors:
        expected, wrong = error.expected.phones, error.wrong
        after = len(expected) - wrong.stop
        assert expected != said.phones
        assert expected[: wrong.start] == said.phones[: wrong.start]
        assert expected[wrong.stop :] == said.phones[len(said.phones) - after :]
        assert len(error.expected.syllables) == len(said.syllables)


def test_no_phone_of_a_multi_phone_error_is_in_the_recording():
    said, rng = read_text("electricity").words[0].pronunciations[0], np.random.default_rng(0)
    for error in (multi_phone_error(said, ENGLISH, rng) for _ in range(50)):
        assert len(error.wrong) >= 2
        assert {error.expected.phones[place] for place in error.wrong}.isdisjoint(said.phones)
