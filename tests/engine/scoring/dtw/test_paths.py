from functools import cache

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine.scoring.dtw.paths import EXTRA, IN_WORD, PAUSE, DtwCosts, dtw_path

NEVER = 1e6
TEXTBOOK = DtwCosts(stall=0.0, hurry=0.0, hurry_share=1.0, pause=NEVER, extra=NEVER, skip=NEVER)


def spell(words, said):
    """Warp letters onto words. Equal letters match, and a space is silence."""
    rows = "".join(words)
    distances = np.array([[float(ours != theirs) for theirs in rows] for ours in said], np.float32)
    first_rows = np.cumsum([0, *map(len, words)])
    silence = np.array([letter != " " for letter in said], np.float32)
    anchors = np.isin(np.arange(len(rows)), first_rows)
    _, cells, kinds = dtw_path(distances, silence, first_rows, anchors, DtwCosts())
    predictions = "".join({IN_WORD: "w", PAUSE: "_", EXTRA: "x"}[kind] for kind in kinds)
    return "".join(rows[row] for row in np.unique(cells[:, 0])), predictions


@given(st.integers(1, 6), st.integers(1, 6), st.integers(0, 999))
def test_with_no_penalties_the_cost_is_that_of_textbook_dtw(columns, rows, seed):
    distances = np.random.default_rng(seed).random((columns, rows), np.float32)

    @cache
    def textbook(column, row):
        if column < 0 or row < 0:
            return 0 if column == row else np.inf
        before = textbook(column - 1, row), textbook(column, row - 1), textbook(column - 1, row - 1)
        return distances[column, row] + min(before)

    silence, anchors = np.zeros(columns, np.float32), np.arange(rows) == 0
    cost, cells, _ = dtw_path(distances, silence, np.array([0, rows]), anchors, TEXTBOOK)
    assert cost == pytest.approx(textbook(columns - 1, rows - 1), abs=1e-5)
    assert distances[cells[:, 1], cells[:, 0]].sum() == pytest.approx(cost, abs=1e-5)


def test_a_pause_between_words_belongs_to_neither():
    assert spell(["abc", "def"], "  abbc     def ") == ("abcdef", "__wwww_____www_")


def test_a_word_that_was_not_said_is_left_out():
    assert spell(["abc", "defg", "hij"], "abchij") == ("abchij", "wwwwww")


def test_speech_that_matches_no_word_is_extra():
    assert spell(["abc", "def"], "abcqrstuvdef") == ("abcdef", "wwwxxxxxxwww")
