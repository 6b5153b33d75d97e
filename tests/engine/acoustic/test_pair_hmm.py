import numpy as np
import pytest

from engine.acoustic.codes import CODE_COUNT
from engine.acoustic.pair_hmm import _GAP_PROBABILITY, _log_forward, text_log_odds
from tests.support.posteriors import codes, fake_posteriors

CONFUSIONS = np.where(np.eye(CODE_COUNT), 20, 0.5).astype(np.float32)
TEXT = "DH AH B IH G R EH D B AH S S T AA P S HH IY R"


def alike(said, text=TEXT):
    return text_log_odds(fake_posteriors(said).spikes, np.array(codes(text)), CONFUSIONS)


def every_pairing(odds):
    expected, heard = odds.shape
    if not expected or not heard:
        return _GAP_PROBABILITY ** (expected + heard)
    unpaired = every_pairing(odds[1:]) + every_pairing(odds[:, 1:])
    return _GAP_PROBABILITY * unpaired + (1 - 2 * _GAP_PROBABILITY) * odds[0, 0] * every_pairing(odds[1:, 1:])


@pytest.mark.parametrize("seed", range(5))
def test_the_forward_sum_is_the_sum_over_every_pairing(seed):
    rng = np.random.default_rng(seed)
    odds = rng.exponential(size=rng.integers(1, 6, 2))
    assert _log_forward(odds, np.arange(len(odds)), _GAP_PROBABILITY) == pytest.approx(
        np.log(every_pairing(odds))
    )


def test_a_garbled_try_resembles_its_text_and_another_sentence_does_not():
    assert alike("Z AH P IH K L EH T B AA S T OW P S HH IY").whole > 0
    assert alike("TH AE NG K Y UW F AO R Y AO R L AH V L IY").whole < 0


def test_the_start_of_a_long_text_resembles_a_part_more_than_the_whole():
    found = alike("DH AH B IH G R EH D", " ".join([TEXT, "M AO N IH NG W EY T F AO V Y UW CH EH Z"] * 3))
    assert found.heard == 8
    assert found.part > max(found.whole, 0)


def test_silence_tells_nothing_and_a_long_passage_does_not_overflow():
    assert alike("").whole == 0
    passage = " ".join([TEXT] * 60)
    assert 100 < alike(passage, passage).whole < np.inf
