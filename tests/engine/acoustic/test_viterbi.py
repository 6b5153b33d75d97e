from itertools import combinations_with_replacement, pairwise

import numpy as np
import pytest

from engine.acoustic.boundaries import SILENCE, align_frames
from engine.acoustic.viterbi import START, StateGraph


@pytest.mark.parametrize("backpointers", [5, 20, 1000])
@pytest.mark.parametrize("seed", range(20))
def test_the_best_path_is_the_one_that_brute_force_finds(monkeypatch, seed, backpointers):
    monkeypatch.setattr("engine.acoustic.viterbi._MOST_BACKPOINTERS", backpointers)
    rng = np.random.default_rng(seed)
    states, scores = 5, rng.normal(size=(6, 3)).astype(np.float32)
    graph, arcs = StateGraph(), {}
    for state in range(states):
        sources = [source for source in range(START, state) if source == state - 1 or rng.random() < 0.4]
        arcs |= {(source, state): -rng.random() for source in sources} | {(state, state): 0.0}
        graph.add(int(rng.integers(3)), [(source, arcs[source, state]) for source in sources])
    exits = {3: -1.0, 4: 0.0}

    def total(path):
        steps = sum(arcs.get(step, -np.inf) for step in pairwise((START, *path)))
        emitted = sum(scores[frame, graph.columns[state]] for frame, state in enumerate(path))
        return steps + emitted + exits.get(path[-1], -np.inf)

    best = max(map(total, combinations_with_replacement(range(states), len(scores))))
    assert total(graph.best_path(scores, list(exits.items())).tolist()) == pytest.approx(best, abs=1e-4)


def frames_of(*labels):
    return np.where(np.eye(6)[list(labels)], 0, -5).astype(np.float32)


def test_phones_get_their_own_frames_and_pauses_get_none():
    scores = frames_of(*[SILENCE] * 2, 1, 1, 2, *[SILENCE] * 5, 3, 3, 3, SILENCE)
    first, second = align_frames(scores, [[[1, 2]], [[4], [3]]])
    assert first.edges.tolist() == [2, 4, 5]
    assert (second.variant, second.edges.tolist()) == (1, [10, 13])


def test_the_closure_of_a_stop_is_not_a_pause():
    first, second = align_frames(frames_of(1, 1, 1, SILENCE, 2, 2, 2), [[[1]], [[2]]])
    assert first.edges[-1] == second.edges[0]


def test_more_phones_than_frames_cannot_be_timed():
    assert align_frames(frames_of(1, 2), [[[1, 2, 3]]]) is None
