"""Makes a group's extended phone set from its recordings (Lyu, Lyu and Ko, sections 2 and 3)."""

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, reduce
from operator import add
from typing import Literal, TypeAlias

import numpy as np

from engine.accent.clustering import GaussianStatistics, bhattacharyya, cluster_units
from engine.accent.features import BROAD_CLASS_COUNT, BROAD_CLASSES, AccentFeatures
from engine.accent.gmm import DiagonalGmm, GmmBank
from engine.accent.phone_set import PhoneSet
from engine.accent.phone_space import STATES, PhoneSpace, uniform_states
from engine.acoustic.codes import BLANK, CODE_COUNT, SYMBOLS, to_codes
from engine.arrays import Flags, Frames
from engine.text.phones import CONFUSED_PAIRS
from engine.variants.articulation import articulatory_costs

FEWEST_CONFUSIONS = 5
_NEIGHBOURS = 4
_RELABEL_BELOW = 90
"""A phone's score. With every phone let in, the in-between ones fill with right sayings in odd contexts."""
_LEAST_SHARE = 0.005
"""Of a phone's sayings. Anything rarer is as likely to be the recogniser's mistake as the group's."""
_MOST_RELABELLED = 0.1
"""The share of all phones that may become in-between ones: the best of the paper's three."""
_FRAMES_PER_COMPONENT = 150
"""The occurrence ratio of eq. 4."""
_MOST_COMPONENTS = 16

PhoneUnit: TypeAlias = tuple[int, int]
UnitInContext: TypeAlias = tuple[PhoneUnit, int, int]
"""A unit between two kinds of neighbour."""


@dataclass(frozen=True)
class MergedSound:
    """A phone that `speakers` of a group said as another, `times` of the `said` times that it came up.

    `kind` is what the first step of clustering made of those sayings: `merged` where the two plain phones are
    one sound in this group, `replaced` where the sayings are the other phone, `near` where they are still the
    expected one, and else `between`. `distance` is Bhattacharyya's, between all sayings of the two phones.
    """

    phone: str
    heard: str
    times: int
    said: int
    speakers: int
    kind: Literal["merged", "replaced", "between", "near"]
    distance: float


def relabel_near_phones(trace: AccentFeatures, space: PhoneSpace) -> AccentFeatures:
    """Name what was heard where a phone lost marks and the phone that fits it best is a neighbour.

    The scorer names another phone only where it was plainly that one, and a sound in between seldom is. A
    phone that was mostly silence leans nowhere, though it would fit the closure of a stop.
    """
    centres, codes = space.centres.reshape(CODE_COUNT, STATES, -1), trace.codes
    tokens = []
    for token in trace.tokens:
        frames, sounding = trace.frames[token.start : token.end], codes[token.start : token.end] != BLANK
        is_open = token.score < _RELABEL_BELOW and token.heard == token.expected
        if is_open and 2 * sounding.sum() > len(frames):
            misfits = ((frames - centres[:, uniform_states(len(frames))]) ** 2).sum(axis=2).mean(axis=1) / 2
            if _neighbours()[token.expected, nearest := int(misfits.argmin())]:
                token = token._replace(heard=nearest)
        tokens.append(token)
    return replace(trace, tokens=tuple(tokens))


def confident_confusions(speakers: Sequence[Sequence[AccentFeatures]]) -> list[PhoneUnit]:
    """The (expected, heard) pairs that deserve a phone of their own, the surest first."""
    tokens = [token for traces in speakers for trace in traces for token in trace.tokens]
    said = Counter(token.expected for token in tokens)
    times = Counter((token.expected, token.heard) for token in tokens)
    shares = {
        pair: _wilson_lower_bound(count, said[pair[0]])
        for pair, count in times.items()
        if pair[1] not in (pair[0], BLANK) and pair[1] in said and count >= FEWEST_CONFUSIONS
    }
    ranked = sorted((pair for pair in shares if shares[pair] >= _LEAST_SHARE), key=lambda pair: -shares[pair])
    earlier = np.cumsum([0, *(times[pair] for pair in ranked)])
    return [
        pair for pair, used in zip(ranked, earlier, strict=False) if used < _MOST_RELABELLED * len(tokens)
    ]


def extend_phone_set(
    speakers: Sequence[Sequence[AccentFeatures]], confusions: Sequence[PhoneUnit]
) -> tuple[PhoneSet, list[MergedSound]]:
    """The phone set with an in-between phone for each of `confusions`, and what became of each.

    The first step clusters whole units into pools. The second clusters units in context, each pool apart.
    """
    frames, counts = _frames_by_state([trace for traces in speakers for trace in traces], set(confusions))
    nodes = {node: GaussianStatistics.of(states) for node, states in sorted(frames.items())}
    units = sorted({unit for unit, _, _ in nodes})
    whole = {unit: reduce(add, (nodes[node] for node in nodes if node[0] == unit)) for unit in units}
    pools = [{units[index] for index in pool} for pool in cluster_units(list(whole.values()))]

    models = np.full((len(units), BROAD_CLASS_COUNT, BROAD_CLASS_COUNT), -1)
    totals = np.zeros_like(models)
    mixtures: list[DiagonalGmm] = []
    for pool in pools:
        inside = [node for node in nodes if node[0] in pool]
        for indices in cluster_units([nodes[node] for node in inside]):
            for unit, before, after in (inside[index] for index in indices):
                models[units.index(unit), before, after] = len(mixtures) // STATES
                totals[units.index(unit), before, after] = counts[unit, before, after]
            mixtures += _fit_states([frames[inside[index]] for index in indices])
    for contexts, said in zip(models, totals, strict=True):
        contexts[contexts < 0] = contexts.flat[said.argmax()]
    phone_set = PhoneSet(np.array(units), models, totals, GmmBank.of(mixtures))
    known = {expected for expected, _ in whole}
    found = (pair for pair in confusions if pair in whole and pair[1] in known)
    return phone_set, [_describe_confusion(pair, speakers, whole, pools) for pair in found]


@cache
def _neighbours() -> Flags:
    """(codes, codes): the phones that are made most like each one, and those that learners take for it."""
    others = (BROAD_CLASSES[:, None] == BROAD_CLASSES) & ~np.eye(CODE_COUNT, dtype=bool)
    costs = np.where(others, articulatory_costs(), np.inf)
    near: Flags = others & (costs <= np.sort(costs, axis=1)[:, _NEIGHBOURS - 1, None])
    for first, second in map(to_codes, CONFUSED_PAIRS):
        near[first, second] = near[second, first] = True
    return near


def _wilson_lower_bound(times: int, said: int) -> float:
    """The lower end of Wilson's 95% interval, so that 40 of 100 outranks 2 of 3."""
    margin = 1.96 * np.sqrt(times * (said - times) / said + 0.96)
    return float((times + 1.92 - margin) / (said + 3.84))


def _frames_by_state(
    traces: Sequence[AccentFeatures], confusions: Collection[PhoneUnit]
) -> tuple[dict[UnitInContext, list[Frames]], Counter[UnitInContext]]:
    """The frames of each state of each node, and how often it was said."""
    sayings: dict[UnitInContext, list[Frames]] = defaultdict(list)
    for trace in traces:
        for token in trace.tokens:
            if token.heard != BLANK and len(frames := trace.frames[token.start : token.end]):
                heard = token.heard if (token.expected, token.heard) in confusions else token.expected
                sayings[(token.expected, heard), token.before, token.after].append(frames)
    by_state = {}
    for node, said in sayings.items():
        joined, states = np.concatenate(said), np.concatenate([uniform_states(len(each)) for each in said])
        by_state[node] = [joined[states == state] for state in range(STATES)]
    return by_state, Counter({node: len(said) for node, said in sayings.items()})


def _fit_states(nodes: Sequence[Sequence[Frames]]) -> list[DiagonalGmm]:
    """Each state gets as many components as its frames can support (eq. 4)."""
    states = [np.concatenate(frames) for frames in zip(*nodes, strict=True)]
    return [
        DiagonalGmm.fit(frames, min(max(round(len(frames) / _FRAMES_PER_COMPONENT), 1), _MOST_COMPONENTS))
        for frames in (own if len(own) else np.concatenate(states) for own in states)
    ]


def _describe_confusion(
    pair: PhoneUnit,
    speakers: Sequence[Sequence[AccentFeatures]],
    whole: Mapping[PhoneUnit, GaussianStatistics],
    pools: Sequence[set[PhoneUnit]],
) -> MergedSound:
    expected, heard = pair
    sayings = [
        [token.heard == heard for trace in traces for token in trace.tokens if token.expected == expected]
        for traces in speakers
    ]
    pool = next(pool for pool in pools if pair in pool)
    with_own, with_other = (expected, expected) in pool, (heard, heard) in pool
    first, second = (reduce(add, (whole[unit] for unit in whole if unit[0] == code)) for code in pair)
    return MergedSound(
        phone=SYMBOLS[expected],
        heard=SYMBOLS[heard],
        times=sum(map(sum, sayings)),
        said=sum(map(len, sayings)),
        speakers=sum(map(any, sayings)),
        kind=("merged" if with_other else "near") if with_own else ("replaced" if with_other else "between"),
        distance=round(float(bhattacharyya(first, second)), 2),
    )
