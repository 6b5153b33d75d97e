"""Matches the recogniser's spikes to a text, allowing for words that were left out or added."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.acoustic.codes import BLANK, CODE_COUNT
from engine.acoustic.recogniser import Posteriorgram
from engine.acoustic.viterbi import START, Exits, StateGraph
from engine.arrays import Frames, Integers

_EXTRA_SPEECH = CODE_COUNT
_BLANK_IN_WORD = CODE_COUNT + 1
_LONGEST_SKIP = 25
"""Words, or about two lines. A reader may also begin and stop anywhere."""


@dataclass(frozen=True)
class Costs:
    """What each departure from the text costs a path, in nats. Tuned on the train parts."""

    wrong_phone: float = 5.0
    stray_frame: float = 4.0
    omission: float = 1.5
    omitted_phone: float = 2.0
    insertion: float = 4.0
    inserted_frame: float = 1.0
    silence_in_word: float = 0.3
    rarer_reading: float = 0.3


@dataclass(frozen=True)
class Match:
    """A word that was said: which reading, and each phone's spike as (first frame, frame after it)."""

    reading: int
    spikes: Integers


@dataclass(frozen=True)
class Decoding:
    """A `Match` for each word, None if it was omitted, and the frames of extra speech by the word after."""

    words: list[Match | None]
    extras: dict[int, range]


def decode(posteriorgram: Posteriorgram, words: Sequence[Sequence[Sequence[int]]], costs: Costs) -> Decoding:
    """The likeliest account of a recording as a reading of `words`, each a choice of phone-code sequences."""
    graph = StateGraph()
    phones_before = np.cumsum([0, *(len(readings[0]) for readings in words)]).tolist()

    def skip(start: int, end: int) -> float:
        return -costs.omission - costs.omitted_phone * float(phones_before[end] - phones_before[start])

    gaps: list[int] = []
    first_states: list[list[int]] = []
    entries: Exits = [(START, 0.0)]
    for index in range(len(words) + 1):
        earliest = max(0, index - _LONGEST_SKIP) if index < len(words) else 0
        skips = [(gaps[start], skip(start, index)) for start in range(earliest, index)]
        gap = graph.add(BLANK, entries + skips + ([(START, skip(0, index))] if index else []))
        gaps.append(gap)
        entries = [*entries, (gap, 0.0)]
        extra = graph.add(_EXTRA_SPEECH, [(state, -costs.insertion) for state, _ in entries])
        entries += [(extra, 0.0), (graph.add(BLANK, [(extra, 0.0)]), 0.0)]
        if index < len(words):
            starts, entries = _add_word(graph, words[index], entries, costs)
            first_states.append(starts)

    path = graph.best_path(_frame_scores(posteriorgram, costs), entries)
    assert path is not None, "omitting every word always fits"
    entered = np.searchsorted(path, np.arange(len(graph.columns) + 1))
    extras = {index: range(entered[gap + 1], entered[gap + 2]) for index, gap in enumerate(gaps)}
    return Decoding(
        [_match(readings, starts, entered) for readings, starts in zip(words, first_states, strict=True)],
        {index: frames for index, frames in extras.items() if frames},
    )


def greedy_phones(spikes: Frames) -> Integers:
    """The codes that the recogniser hears with no text to go by."""
    best = spikes.argmax(axis=1)
    heard: Integers = best[(best != BLANK) & (np.diff(best, prepend=BLANK) != 0)]
    return heard


def _add_word(
    graph: StateGraph, readings: Sequence[Sequence[int]], entries: Exits, costs: Costs
) -> tuple[list[int], Exits]:
    """Each reading is its phones with an optional blank between each two: its first state, and the exits."""
    starts, exits = [], []
    for rank, reading in enumerate(readings):
        state = graph.add(reading[0], [(source, -costs.rarer_reading * (rank > 0)) for source, _ in entries])
        starts.append(state)
        for code in reading[1:]:
            blank = graph.add(_BLANK_IN_WORD, [(state, 0.0)])
            state = graph.add(code, [(state, 0.0), (blank, 0.0)])
        exits.append((state, 0.0))
    return starts, exits


def _frame_scores(posteriorgram: Posteriorgram, costs: Costs) -> Frames:
    """Log-probabilities with a floor, so that one bad phone cannot pull the words around it out of place."""
    spikes = posteriorgram.spikes
    any_phone = spikes[:, 1:].max(axis=1)
    scores = np.empty((len(spikes), CODE_COUNT + 2), np.float32)
    scores[:, :CODE_COUNT] = np.maximum(
        spikes, np.maximum(any_phone, -costs.stray_frame / 2)[:, None] - costs.wrong_phone
    )
    scores[:, BLANK] = np.maximum(spikes[:, BLANK], any_phone - costs.stray_frame)
    scores[:, _EXTRA_SPEECH] = np.maximum(spikes[:, BLANK] - 1e-3, any_phone - costs.inserted_frame)
    scores[:, _BLANK_IN_WORD] = scores[:, BLANK] - costs.silence_in_word * (1 - posteriorgram.speech)
    return scores


def _match(readings: Sequence[Sequence[int]], starts: list[int], entered: Integers) -> Match | None:
    for reading, start in enumerate(starts):
        if entered[start + 1] > entered[start]:
            return Match(reading, entered[start : start + 2 * len(readings[reading])].reshape(-1, 2))
    return None
