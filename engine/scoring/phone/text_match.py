"""Utterance verification: tells an attempt at the text, however poor or unfinished, from another text."""

from functools import cache
from pathlib import Path

import numpy as np

from engine.acoustic.decoding import greedy_phones
from engine.acoustic.features import span_means
from engine.acoustic.inventory import PhoneInventory
from engine.acoustic.pair_hmm import text_log_odds
from engine.acoustic.recogniser import Posteriorgram
from engine.acoustic.runtime import open_model
from engine.arrays import Floats
from engine.scoring.phone.evidence import GopEvidence, is_alone
from engine.text.script import Script
from engine.weights import load_arrays

TEXT_MATCH_FILE, MULTILINGUAL_TEXT_MATCH_FILE = "text_match.onnx", "multilingual_text_match.onnx"
CONFUSIONS_FILE = "confusions.npz"
_SHORT_WORD_PHONES = 5
_ENGLISH_REFUSED_FROM, _SURE_BELOW = -2.0, -4.0
"""In log-odds. On train, the first refuses 0.5% of right texts, and the second accepts 0.2% of others."""
_RIVAL_CHANCE = 0.2
"""That a near rival is heard for a phone, against the phone itself."""


class TextMatcher:
    """Runs the wrong-text classifiers, English and multilingual."""

    def __init__(self, weights: Path) -> None:
        self._english = open_model(weights / TEXT_MATCH_FILE, threads=1)
        self._multilingual = open_model(weights / MULTILINGUAL_TEXT_MATCH_FILE, threads=1)
        self._confusions = load_arrays(weights / CONFUSIONS_FILE)["odds"]

    def is_other_text(self, evidence: GopEvidence) -> bool:
        if evidence.alignment.words and is_one_short_word(evidence.views[0], evidence.script):
            return False
        return self._log_odds(evidence) > (_ENGLISH_REFUSED_FROM if evidence.script.is_english else 0)

    def is_surely_the_text(self, evidence: GopEvidence) -> bool:
        return self._log_odds(evidence) < _SURE_BELOW

    def _log_odds(self, evidence: GopEvidence) -> float:
        """Of another text, with a false refusal weighted as in training."""
        if not evidence.alignment.words:
            return np.inf
        session, confusions = self._english, self._confusions
        if not evidence.script.is_english:
            session, confusions = self._multilingual, prior_confusions(evidence.inventory)
        (odds,) = session.run(None, {"match": match_features(evidence, confusions)[None]})
        return float(odds[0])


def is_one_short_word(posteriorgram: Posteriorgram, script: Script) -> bool:
    """Whether both text and speech are one short word. That is scored as an error, and never refused."""
    expected = sum(len(word.pronunciations[0].phones) for word in script.words)
    heard = len(greedy_phones(posteriorgram.spikes))
    return is_alone(script) and expected <= _SHORT_WORD_PHONES and heard <= expected + 2


@cache
def prior_confusions(inventory: PhoneInventory) -> Floats:
    """Confusion odds from a language's table of rivals, where no learners are at hand to count them on."""
    chances = np.where(inventory.overlaps, 1, _RIVAL_CHANCE * np.exp(inventory.log_priors) + 0.003)
    chances[:, 0] = 0
    odds: Floats = (chances / chances.sum(axis=1, keepdims=True) * len(chances)).astype(np.float32)
    return odds


def match_features(evidence: GopEvidence, confusions: Floats) -> Floats:
    """How many of the text's phones were found, how clearly, and how much else was said.

    `confusions` are as `text_log_odds` takes them.
    """
    posteriorgram, alignment, script = evidence.views[0], evidence.alignment, evidence.script
    own = alignment.posteriors[np.arange(len(alignment.codes)), alignment.codes]
    found = np.exp(np.maximum(own, -20) / 2)
    expected = sum(len(word.pronunciations[0].phones) for word in script.words)
    passage = script.words[alignment.words[0].index : alignment.words[-1].index + 1]
    in_passage = sum(len(word.pronunciations[0].phones) for word in passage)
    heard = max(1, len(greedy_phones(posteriorgram.spikes)))
    by_frames = span_means(posteriorgram.framewise, alignment.spans)[np.arange(len(own)), alignment.codes]
    shares = [
        *(min(1, found.sum() / total) for total in (len(own), expected, in_passage, heard)),
        np.sum(found[1:] * found[:-1]) / max(1, heard - 1, len(own) - 1),
        np.mean([word.recovered for word in alignment.words]),
        min(1, len(own) / expected),
        min(1, len(own) / in_passage),
        min(1, sum(len(extra.codes) for extra in alignment.insertions) / heard),
        np.maximum(own, -10).mean() / -10,
        np.maximum(by_frames, -10).mean() / -10,
        min(1, -3 * np.average(posteriorgram.framewise.max(axis=1), weights=posteriorgram.speech + 1e-6) / 4),
    ]
    # Past a long sentence, more phones change nothing, and training has few such texts.
    sizes = np.log(np.minimum([expected, heard, len(own)], 60) / 15)
    codes = evidence.inventory.to_codes(
        phone for word in script.words for phone in word.pronunciations[0].phones
    )
    text_odds = text_log_odds(posteriorgram.spikes, np.array(codes), confusions)
    pair_odds = np.clip(
        [text_odds.whole / 5, text_odds.part / 5, 4 * text_odds.part / (text_odds.heard + 2)], -4, 4
    )
    return np.concatenate([4 * np.array(shares) - 2, sizes, pair_odds], dtype=np.float32)
