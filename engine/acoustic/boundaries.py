"""Frame-level Viterbi alignment, which finds the phone boundaries of a known word sequence."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.acoustic.viterbi import START, Exits, StateGraph
from engine.arrays import Frames, Integers

SILENCE = 0
"""The column for silence in frame scores. A phone's column is its code."""

_SHORTEST_PAUSE_FRAMES = 4
"""Anything shorter between two words is the closure of a stop, and belongs to it."""


@dataclass(frozen=True)
class WordBoundaries:
    """The index of the best pronunciation variant, and its phone boundaries in frames: (phones + 1,)."""

    variant: int
    edges: Integers


def align_frames(scores: Frames, words: Sequence[Sequence[Sequence[int]]]) -> list[WordBoundaries] | None:
    """Assign each frame of `scores` (frames, codes) to a phone or to a pause between words.

    Each word is a list of pronunciation variants, each a sequence of phone codes. Returns None if there are
    too few frames.
    """
    graph = StateGraph()
    exits: Exits = [(START, 0.0), (graph.add(SILENCE, [(START, 0.0)]), 0.0)]
    first_states = []
    for index, variants in enumerate(words):
        starts, ends = [], []
        for variant in variants:
            starts.append(len(graph.columns))
            ends += _chain(graph, variant, exits)
        first_states.append(starts)
        pause = 1 if index == len(words) - 1 else _SHORTEST_PAUSE_FRAMES
        exits = ends + _chain(graph, [SILENCE] * pause, ends)
    path = graph.best_path(scores, exits)
    if path is None:
        return None
    entered = np.searchsorted(path, np.arange(len(graph.columns) + 1))
    timed = []
    for variants, starts in zip(words, first_states, strict=True):
        chosen = next(index for index, state in enumerate(starts) if entered[state + 1] > entered[state])
        timed.append(
            WordBoundaries(chosen, entered[starts[chosen] : starts[chosen] + len(variants[chosen]) + 1])
        )
    return timed


def _chain(graph: StateGraph, columns: Sequence[int], entries: Exits) -> Exits:
    for column in columns:
        entries = [(graph.add(column, entries), 0.0)]
    return entries
