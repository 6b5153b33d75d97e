"""Utterance verification: tells an attempt at the text, however poor or unfinished, from another text."""

from pathlib import Path

import numpy as np

from engine.acoustic.alignment import ForcedAlignment
from engine.acoustic.codes import to_codes
from engine.acoustic.decoding import greedy_phones
from engine.acoustic.pair_hmm import text_log_odds
from engine.acoustic.recogniser import Posteriorgram
from engine.acoustic.runtime import open_model
from engine.arrays import Floats
from engine.text.script import Script
from engine.weights import load_arrays

TEXT_MATCH_FILE = "text_match.onnx"
CONFUSIONS_FILE = "confusions.npz"
_SHORT_WORD_PHONES = 5


class TextMatcher:
    """Runs the ONNX wrong-text classifier."""

    def __init__(self, weights: Path) -> None:
        self._session = open_model(weights / TEXT_MATCH_FILE, threads=1)
        self._confusions = load_arrays(weights / CONFUSIONS_FILE)["odds"]

    def is_other_text(self, posteriorgram: Posteriorgram, alignment: ForcedAlignment, script: Script) -> bool:
        if not alignment.words:
            return True
        if is_one_short_word(posteriorgram, script):
            return False
        features = match_features(posteriorgram, alignment, script, self._confusions)
        (odds,) = self._session.run(None, {"match": features[None]})
        return bool(odds[0] > 0)


def is_one_short_word(posteriorgram: Posteriorgram, script: Script) -> bool:
    """Whether both text and speech are one short word. That is scored as an error, and never refused."""
    expected = sum(len(word.pronunciations[0].phones) for word in script.words)
    heard = len(greedy_phones(posteriorgram.spikes))
    return len(script.words) == 1 and expected <= _SHORT_WORD_PHONES and heard <= expected + 2


def match_features(
    posteriorgram: Posteriorgram, alignment: ForcedAlignment, script: Script, confusions: Floats
) -> Floats:
    """How many of the text's phones were found, how clearly, and how much else was said.

    `confusions` are as `resemblance` takes them.
    """
    own = alignment.posteriors[np.arange(len(alignment.codes)), alignment.codes]
    found = np.exp(np.maximum(own, -20) / 2)
    expected = sum(len(word.pronunciations[0].phones) for word in script.words)
    passage = script.words[alignment.words[0].index : alignment.words[-1].index + 1]
    in_passage = sum(len(word.pronunciations[0].phones) for word in passage)
    heard = max(1, len(greedy_phones(posteriorgram.spikes)))
    by_frames = [
        posteriorgram.framewise[start:end, code].mean()
        for code, (start, end) in zip(alignment.codes.tolist(), alignment.spans.tolist(), strict=True)
    ]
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
    codes = to_codes(phone for word in script.words for phone in word.pronunciations[0].phones)
    text_odds = text_log_odds(posteriorgram.spikes, np.array(codes), confusions)
    pair_odds = np.clip(
        [text_odds.whole / 5, text_odds.part / 5, 4 * text_odds.part / (text_odds.heard + 2)], -4, 4
    )
    return np.concatenate([4 * np.array(shares) - 2, sizes, pair_odds], dtype=np.float32)
