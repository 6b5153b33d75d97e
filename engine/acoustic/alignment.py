"""Forced alignment of an English utterance with its text: word decoding, GOP and phone boundaries."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from engine.acoustic.boundaries import align_frames
from engine.acoustic.codes import BLANK, CODES
from engine.acoustic.decoding import Decoding, DecodingCosts, decode, greedy_phones
from engine.acoustic.gop import gop_log_likelihoods
from engine.acoustic.recogniser import Posteriorgram
from engine.arrays import Frames, Integers
from engine.text.script import Pronunciation, Script

_LOG_PROBABILITY_FLOOR = -8.0
"""A floor on a frame's log-probability, so that a cough cannot stretch a phone to reach it."""
_EDGE_FRAMES = 10
"""The frames added to the GOP window on a side where a phone has no neighbour."""


@dataclass(frozen=True)
class AlignedWord:
    """A spoken word. `index` is its place in the script, and `phones` its rows in the alignment.

    A `recovered` word was omitted by the first decoding pass and found by the second.
    """

    index: int
    pronunciation: Pronunciation
    phones: slice
    recovered: bool


@dataclass(frozen=True)
class InsertedSpeech:
    """Speech that is not in the text: its frames, and its greedily decoded phone codes."""

    before_word: int
    start: int
    end: int
    codes: Integers


@dataclass(frozen=True)
class ForcedAlignment:
    """The spoken words in order, with one row in each array for each of their phones.

    `codes` are the expected phones and `spans` their (start, end) frames. `likelihoods` is (phones, codes):
    the GOP log-likelihood of each candidate phone in that position, and in column `BLANK` of a deletion.
    """

    words: tuple[AlignedWord, ...]
    codes: Integers
    spans: Integers
    likelihoods: Frames
    insertions: tuple[InsertedSpeech, ...]
    spikes: Integers
    context: Integers
    windows: Integers

    @cached_property
    def posteriors(self) -> Frames:
        """GOP log-posteriors, (phones, codes): `likelihoods` normalised over the candidates."""
        shifted = self.likelihoods - self.likelihoods.max(axis=1, keepdims=True)
        posteriors: Frames = shifted - np.log(np.exp(shifted).sum(axis=1, keepdims=True))
        return posteriors


def align(
    posteriorgram: Posteriorgram, script: Script, columns: Mapping[str, int] = CODES
) -> ForcedAlignment:
    """`columns` gives each phone's code in `posteriorgram`. The default is for English."""
    variants = [
        [[columns[phone] for phone in each.phones] for each in word.pronunciations] for word in script.words
    ]
    decoding = decode(posteriorgram, variants, DecodingCosts())
    words: list[AlignedWord] = []
    expected: list[int] = []
    for index, match in enumerate(decoding.words):
        if match:
            codes = variants[index][match.variant]
            rows = slice(len(expected), len(expected) + len(codes))
            pronunciation = script.words[index].pronunciations[match.variant]
            words.append(AlignedWord(index, pronunciation, rows, index in decoding.recovered))
            expected += codes
    if not words:
        nothing = np.empty((0, 2), np.int64)
        return ForcedAlignment(
            (), nothing[:, 0], nothing, posteriorgram.spikes[:0], (), nothing, nothing, nothing
        )

    spikes = np.concatenate([match.spikes for match in decoding.words if match])
    context, windows = _gop_windows(np.array(expected), spikes, decoding, len(posteriorgram.spikes))
    likelihoods = gop_log_likelihoods(posteriorgram.spikes, context, windows)
    # A wrong phone is timed as the phone that was heard, or its frames would go to its neighbours.
    best = best_without_duplicates(likelihoods, np.array(expected), words)
    heard = np.where(best == BLANK, expected, best)
    spans, insertions = _phone_spans(posteriorgram, words, heard, decoding)
    return ForcedAlignment(
        tuple(words), np.array(expected), spans, likelihoods, insertions, spikes, context, windows
    )


def best_without_duplicates(scores: Frames, expected: Integers, words: Sequence[AlignedWord]) -> Integers:
    """The argmax of each row of `scores`, where adjacent phones in a word may not share one long sound.

    If one of the two expects that sound, the other counts as deleted. If neither does, the one that fits its
    expected phone better keeps the expected phone.
    """
    best: Integers = scores.argmax(axis=1)
    shortfall = scores.max(axis=1) - scores[np.arange(len(expected)), expected]
    for word in words:
        for pair in pairwise(range(word.phones.start, word.phones.stop)):
            if best[pair[0]] == best[pair[1]] != BLANK:
                better, worse = sorted(pair, key=lambda row: shortfall[row])
                if shortfall[better]:
                    best[better] = expected[better]
                elif shortfall[worse]:
                    best[worse] = BLANK
    return best


def _gop_windows(
    codes: Integers, spikes: Integers, decoding: Decoding, frames: int
) -> tuple[Integers, Integers]:
    """GOP log-likelihoods in triphone context. An insertion breaks the context."""
    starts, ends = spikes.T
    context = np.column_stack([np.append(BLANK, codes[:-1]), codes, np.append(codes[1:], BLANK)])
    windows = np.column_stack([np.append(0, starts[:-1]), np.append(ends[1:], frames)])
    for extra in decoding.insertions.values():
        following = int(np.searchsorted(starts, extra.start))
        if following < len(codes):
            context[following, 0], windows[following, 0] = BLANK, extra.stop
        if following and windows[following - 1, 1] > extra.start:
            context[following - 1, 2], windows[following - 1, 1] = BLANK, extra.start
    windows[:, 0] = np.where(context[:, 0], windows[:, 0], np.maximum(windows[:, 0], starts - _EDGE_FRAMES))
    windows[:, 1] = np.where(context[:, 2], windows[:, 1], np.minimum(windows[:, 1], ends + _EDGE_FRAMES))
    return context, windows


def _phone_spans(
    posteriorgram: Posteriorgram, words: list[AlignedWord], heard: Integers, decoding: Decoding
) -> tuple[Integers, tuple[InsertedSpeech, ...]]:
    """The (start, end) frames of each phone, and of the insertions, each aligned as a word."""
    insertions = {
        index: codes
        for index, frames in decoding.insertions.items()
        if len(codes := greedy_phones(posteriorgram.spikes[frames.start : frames.stop]))
    }
    pieces = {(word.index, True): heard[word.phones] for word in words}
    pieces |= {(index, False): codes for index, codes in insertions.items()}
    order = sorted(pieces)
    scores = np.maximum(posteriorgram.framewise, np.float32(_LOG_PROBABILITY_FLOOR))
    timed = align_frames(scores, [[pieces[key].tolist()] for key in order])
    assert timed is not None, "each of these phones has a spike, so there are frames enough"
    edges = {key: word.edges for key, word in zip(order, timed, strict=True)}
    spans = [np.concatenate([edges[word.index, True][side] for word in words]) for side in np.s_[:-1, 1:]]
    return np.column_stack(spans), tuple(
        InsertedSpeech(index, int(edges[index, False][0]), int(edges[index, False][-1]), codes)
        for index, codes in insertions.items()
    )
