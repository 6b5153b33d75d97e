"""Added sounds in made-up posteriorgrams, in which what was said is known exactly."""

import numpy as np
import pytest

from engine.acoustic.inventory import inventory_of
from engine.acoustic.recogniser import Posteriorgram
from engine.acoustic.units import UNIT_CODES, UNITS
from engine.scoring.phone.added_sounds import AddedSoundDetector, find_gaps
from engine.scoring.phone.evidence import Recognition
from engine.text.frontend import read_text
from engine.weights import SHIPPED_WEIGHTS

ENGLISH = inventory_of("en")
FRAMES_PER_PHONE = 4


class ByRatio(AddedSoundDetector):
    """Takes the likelihood ratio for the log-odds, so that no trained weight decides a case."""

    def log_odds(self, features):
        return 5 * features[:, 0]


def added(text, said):
    """In `said`, a full stop is a silence, and a caret marks a sound that begins a word."""
    tokens = f". . {said} . .".split()
    units = np.repeat([UNIT_CODES.get(token.lstrip("^"), 0) for token in tokens], FRAMES_PER_PHONE)
    spikes = np.where(np.arange(len(units)) % FRAMES_PER_PHONE == 1, units, 0)
    views = (np.where(np.eye(len(UNITS))[each], -0.002, -14).astype(np.float32) for each in (spikes, units))
    onsets = np.repeat([token.startswith("^") for token in tokens], FRAMES_PER_PHONE).astype(np.float32)
    evidence = Recognition.of(ENGLISH, Posteriorgram(*views, onsets)).against(read_text(text))
    found, insertions = ByRatio(SHIPPED_WEIGHTS).detect(evidence, find_gaps(evidence), 3)
    return [(each.word, each.before_phone, ENGLISH.symbols[each.code]) for each in found], len(insertions)


@pytest.mark.parametrize(
    ("text", "said", "expected"),
    [
        ("pace", "^p eɪ s", []),
        ("pace", "^p l eɪ s", [(0, 1, "L")]),
        ("work", "^w ɝ k s", [(0, 3, "S")]),
        ("big", "^b ɪ ɡ ə", [(0, 3, "AH")]),
        ("school", "^ɛ s k u l", [(0, 0, "EH")]),
        ("my school", "^m aɪ ^ɛ ^s k u l", [(1, 0, "EH")]),
        ("my lace", "^m aɪ ^p l eɪ s", [(1, 0, "P")]),
        ("my lace", "^m aɪ p ^l eɪ s", [(0, 2, "P")]),
    ],
)
def test_an_added_sound_is_named_and_placed_and_is_no_extra_word(text, said, expected):
    assert added(text, said) == (expected, 0)


def test_an_article_that_the_text_lacks_is_no_added_sound():
    assert added("lace", "^ə ^l eɪ s")[0] == []


def test_a_filler_between_pauses_stays_an_extra_word():
    assert added("my lace", "^m aɪ . . . ^ə m . . . ^l eɪ s") == ([], 1)
