"""Text-constrained Viterbi decoding of CTC posteriors, with omitted and inserted words."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from engine.acoustic.codes import BLANK
from engine.acoustic.recogniser import Posteriorgram
from engine.acoustic.viterbi import START, Exits, StateGraph
from engine.arrays import Frames, Integers

_EXTRA_SPEECH, _BLANK_IN_WORD = -2, -1
"""Two columns of scores after those of the codes."""
_LONGEST_SKIP = 25
"""Words, or about two lines. A reader may also begin and stop anywhere."""
_PEAK_POSTERIOR_RANGE = (0.75, 0.9)
"""Half of the learners' mean peak posteriors are below the first, and 90% of natives' above the second."""
_PROHIBITIVE_COST = 100.0

WordCodes: TypeAlias = Sequence[Sequence[Sequence[int]]]
"""For each word, the phone codes of each of its pronunciation variants."""


@dataclass(frozen=True)
class DecodingCosts:
    """The penalty for each departure from the text, in nats. Tuned on the train parts."""

    wrong_phone: float = 5.0
    stray_frame: float = 4.0
    omission: float = 1.5
    omitted_phone: float = 2.0
    unclear_omission: float = 2.7
    unexplained_speech: float = 5.5
    insertion: float = 4.0
    inserted_frame: float = 1.0
    silence_in_word: float = 0.3
    rarer_variant: float = 0.3


@dataclass(frozen=True)
class DecodedWord:
    """A spoken word: its pronunciation variant, and the (start, end) frames of each phone's CTC spike."""

    variant: int
    spikes: Integers


@dataclass(frozen=True)
class Decoding:
    """The best path: each word (None if omitted), and the frames of each insertion by the word after it.

    `recovered` holds the indices of the words that the strict first pass omitted.
    """

    words: list[DecodedWord | None]
    insertions: dict[int, range]
    recovered: frozenset[int] = frozenset()


def decode(posteriorgram: Posteriorgram, words: WordCodes, costs: DecodingCosts) -> Decoding:
    """Find the likeliest path through `words`, in up to two passes.

    If the first pass omits words, the second raises the cost of omitting them where posteriors are weak (a
    strong accent) or there was time to say them. An insertion in a word's place is taken as that word.
    """
    scores = _frame_scores(posteriorgram, costs)
    sizes = np.array([len(variants[0]) for variants in words])
    strict = _search(scores, words, costs, costs.omitted_phone * sizes)
    recovered = frozenset(index for index, match in enumerate(strict.words) if match is None)
    if not recovered:
        return strict
    unclear = np.interp(
        _mean_peak_posterior(posteriorgram.spikes, words, strict), _PEAK_POSTERIOR_RANGE, (1, 0)
    )
    per_phone = np.full(len(words), costs.omitted_phone + unclear * costs.unclear_omission)
    for run in _omitted_runs(strict):
        missing = int(sizes[run].sum())
        if len(words) == 1 or missing <= 2 * _extra_phones(posteriorgram.spikes, strict, run.stop):
            per_phone[run] = _PROHIBITIVE_COST
        else:
            per_phone[run] += costs.unexplained_speech * np.clip(
                _phones_in_gap(posteriorgram, strict, run) / missing, 0, 1
            )
    return replace(_search(scores, words, costs, per_phone * sizes), recovered=recovered)


def _mean_peak_posterior(spikes: Frames, words: WordCodes, decoding: Decoding) -> float:
    """The mean over the decoded phones of each one's highest CTC posterior."""
    peaks = [
        spikes[start:end, code].max()
        for variants, match in zip(words, decoding.words, strict=True)
        if match
        for code, (start, end) in zip(variants[match.variant], match.spikes.tolist(), strict=True)
    ]
    return float(np.exp(peaks).mean()) if peaks else 0.0


def _omitted_runs(decoding: Decoding) -> Iterator[slice]:
    for omitted, run in groupby(range(len(decoding.words)), lambda index: decoding.words[index] is None):
        if omitted:
            indices = list(run)
            yield slice(indices[0], indices[-1] + 1)


def _extra_phones(spikes: Frames, decoding: Decoding, before_word: int) -> int:
    frames = decoding.insertions.get(before_word)
    return len(greedy_phones(spikes[frames.start : frames.stop])) if frames else 0


def _phones_in_gap(posteriorgram: Posteriorgram, decoding: Decoding, run: slice) -> float:
    """How many phones, at this speaker's rate, would fit in the speech where a run of words is omitted."""
    before, after = (
        [start for match in matches if match for start in match.spikes[:, 0].tolist()]
        for matches in (decoding.words[: run.start], decoding.words[run.stop :])
    )
    pace = posteriorgram.speech.sum() / max(len(before) + len(after), 1)
    between = posteriorgram.speech[before[-1] if before else 0 : after[0] if after else None].sum()
    # The neighbours' own phones take one phone's time between their spikes, and often a little more.
    return float(between / max(pace, 1)) - (1.3 if before and after else 0.8)


def _search(
    scores: Frames, words: WordCodes, costs: DecodingCosts, omitted: NDArray[np.floating]
) -> Decoding:
    """One Viterbi pass. `omitted` is the cost of omitting each word."""
    graph = StateGraph()
    cost_before: list[float] = np.append(0, omitted.cumsum()).tolist()

    def skip(start: int, end: int) -> float:
        return -costs.omission - (cost_before[end] - cost_before[start])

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

    path = graph.best_path(scores, entries)
    assert path is not None, "omitting every word always fits"
    entered = np.searchsorted(path, np.arange(len(graph.columns) + 1))
    insertions = {index: range(entered[gap + 1], entered[gap + 2]) for index, gap in enumerate(gaps)}
    return Decoding(
        [_match(variants, starts, entered) for variants, starts in zip(words, first_states, strict=True)],
        {index: frames for index, frames in insertions.items() if frames},
    )


def greedy_phones(spikes: Frames) -> Integers:
    """Greedy CTC decoding: the best code in each frame, with repeats and blanks removed."""
    best = spikes.argmax(axis=1)
    is_new = best != BLANK
    is_new[1:] &= best[1:] != best[:-1]
    heard: Integers = best[is_new]
    return heard


def _add_word(
    graph: StateGraph, variants: Sequence[Sequence[int]], entries: Exits, costs: DecodingCosts
) -> tuple[list[int], Exits]:
    """Add each variant's phones, with optional blanks between. Returns their first states and the exits."""
    starts, exits = [], []
    for rank, variant in enumerate(variants):
        state = graph.add(variant[0], [(source, -costs.rarer_variant * (rank > 0)) for source, _ in entries])
        starts.append(state)
        for code in variant[1:]:
            blank = graph.add(_BLANK_IN_WORD, [(state, 0.0)])
            state = graph.add(code, [(state, 0.0), (blank, 0.0)])
        exits.append((state, 0.0))
    return starts, exits


def _frame_scores(posteriorgram: Posteriorgram, costs: DecodingCosts) -> Frames:
    """Emission log-probabilities, floored so that one bad phone cannot misalign the words around it."""
    spikes = posteriorgram.spikes
    any_phone = spikes[:, 1:].max(axis=1)
    scores = np.empty((len(spikes), spikes.shape[1] + 2), np.float32)
    floor = np.maximum(any_phone, -costs.stray_frame / 2)[:, None] - costs.wrong_phone
    # A phone with no spike may still show in the frame labels, and is cheaper to believe in if it does.
    scores[:, :_EXTRA_SPEECH] = np.maximum(spikes, floor + 0.4 * np.maximum(posteriorgram.framewise + 3, -3))
    scores[:, BLANK] = np.maximum(spikes[:, BLANK], any_phone - costs.stray_frame)
    scores[:, _EXTRA_SPEECH] = np.maximum(spikes[:, BLANK] - 1e-3, any_phone - costs.inserted_frame)
    scores[:, _BLANK_IN_WORD] = scores[:, BLANK] - costs.silence_in_word * (1 - posteriorgram.speech)
    return scores


def _match(variants: Sequence[Sequence[int]], starts: list[int], entered: Integers) -> DecodedWord | None:
    for variant, start in enumerate(starts):
        if entered[start + 1] > entered[start]:
            return DecodedWord(variant, entered[start : start + 2 * len(variants[variant])].reshape(-1, 2))
    return None
