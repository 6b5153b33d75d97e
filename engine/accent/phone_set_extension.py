"""Training of a group's extended phone set from its recordings (Lyu, Lyu and Ko, sections 2 and 3).

Each frequent substitution (expected, heard) gets an in-between unit. Clustering then merges the units that
the data cannot tell apart.
"""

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
"""The fewest tokens of a substitution for it to get a unit."""
_NEIGHBOURS = 4
"""How many of the nearest phones, by articulatory distance, a token may be relabelled as."""
_RELABEL_BELOW = 90
"""A phone score. Relabelling every token would fill the new units with correct phones in rare contexts."""
_LEAST_SHARE = 0.005
"""Of a phone's tokens. A rarer substitution is as likely the recogniser's error as the group's."""
_MOST_RELABELLED = 0.1
"""The share of all tokens that may go to in-between units: the best of the paper's three values."""
_FRAMES_PER_COMPONENT = 150
"""The occurrence ratio of eq. 4."""
_MOST_COMPONENTS = 16

PhoneUnit: TypeAlias = tuple[int, int]
"""Phone codes (expected, heard). They are equal for a plain phone."""
UnitInContext: TypeAlias = tuple[PhoneUnit, int, int]
"""A triphone: a unit, and the broad classes of the phones before and after it."""


@dataclass(frozen=True)
class MergedSound:
    """A substitution in a group: `speakers` said `phone` as `heard`, in `times` of its `said` tokens.

    `kind` tells which cluster those tokens joined: `merged` where both plain phones are in it, `replaced`
    where only the heard phone is, `near` where only the expected one is, and otherwise `between`. `distance`
    is the Bhattacharyya distance between all tokens of the two phones. The field names are stored in the
    database.
    """

    phone: str
    heard: str
    times: int
    said: int
    speakers: int
    kind: Literal["merged", "replaced", "between", "near"]
    distance: float


def relabel_near_phones(utterance: AccentFeatures, space: PhoneSpace) -> AccentFeatures:
    """Relabel each low-scoring token whose nearest phone centroid is an articulatory neighbour.

    The scorer reports a substitution only when it is clear, which an in-between sound seldom is. A token that
    is mostly silence is left alone, since it would match the closure of a stop.
    """
    centres, codes = space.centres.reshape(CODE_COUNT, STATES, -1), utterance.codes
    tokens = []
    for token in utterance.tokens:
        frames, is_speech = utterance.frames[token.start : token.end], codes[token.start : token.end] != BLANK
        is_candidate = token.score < _RELABEL_BELOW and token.heard == token.expected
        if is_candidate and 2 * is_speech.sum() > len(frames):
            distances = ((frames - centres[:, uniform_states(len(frames))]) ** 2).sum(axis=2).mean(axis=1) / 2
            if _neighbours()[token.expected, nearest := int(distances.argmin())]:
                token = token._replace(heard=nearest)
        tokens.append(token)
    return replace(utterance, tokens=tuple(tokens))


def confident_confusions(speakers: Sequence[Sequence[AccentFeatures]]) -> list[PhoneUnit]:
    """The substitutions that get a unit, ranked by the Wilson lower bound of their rate."""
    tokens = [token for utterances in speakers for utterance in utterances for token in utterance.tokens]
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
    """The phone set with an in-between unit for each of `confusions`, and a report on each.

    `speakers` holds each speaker's recordings. Step one clusters context-independent units into pools. Step
    two clusters the triphones within each pool, and fits GMMs to each cluster.
    """
    frames, counts = _frames_by_state(
        [utterance for utterances in speakers for utterance in utterances], set(confusions)
    )
    triphones = {triphone: GaussianStatistics.of(states) for triphone, states in sorted(frames.items())}
    units = sorted({unit for unit, _, _ in triphones})
    monophones = {
        unit: reduce(add, (triphones[triphone] for triphone in triphones if triphone[0] == unit))
        for unit in units
    }
    pools = [{units[index] for index in pool} for pool in cluster_units(list(monophones.values()))]

    models = np.full((len(units), BROAD_CLASS_COUNT, BROAD_CLASS_COUNT), -1)
    totals = np.zeros_like(models)
    gmms: list[DiagonalGmm] = []
    for pool in pools:
        inside = [triphone for triphone in triphones if triphone[0] in pool]
        for indices in cluster_units([triphones[triphone] for triphone in inside]):
            for unit, before, after in (inside[index] for index in indices):
                models[units.index(unit), before, after] = len(gmms) // STATES
                totals[units.index(unit), before, after] = counts[unit, before, after]
            gmms += _fit_states([frames[inside[index]] for index in indices])
    for contexts, said in zip(models, totals, strict=True):
        contexts[contexts < 0] = contexts.flat[said.argmax()]
    phone_set = PhoneSet(np.array(units), models, totals, GmmBank.of(gmms))
    known = {expected for expected, _ in monophones}
    found = (pair for pair in confusions if pair in monophones and pair[1] in known)
    return phone_set, [_describe_confusion(pair, speakers, monophones, pools) for pair in found]


@cache
def _neighbours() -> Flags:
    """Flags (codes, codes): each phone's nearest phones by articulation, and its usual learner confusions."""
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
    utterances: Sequence[AccentFeatures], confusions: Collection[PhoneUnit]
) -> tuple[dict[UnitInContext, list[Frames]], Counter[UnitInContext]]:
    """Each triphone's frames for each state, and its token count."""
    occurrences: dict[UnitInContext, list[Frames]] = defaultdict(list)
    for utterance in utterances:
        for token in utterance.tokens:
            if token.heard != BLANK and len(frames := utterance.frames[token.start : token.end]):
                heard = token.heard if (token.expected, token.heard) in confusions else token.expected
                occurrences[(token.expected, heard), token.before, token.after].append(frames)
    by_state = {}
    for triphone, said in occurrences.items():
        joined, states = np.concatenate(said), np.concatenate([uniform_states(len(each)) for each in said])
        by_state[triphone] = [joined[states == state] for state in range(STATES)]
    return by_state, Counter({triphone: len(said) for triphone, said in occurrences.items()})


def _fit_states(triphones: Sequence[Sequence[Frames]]) -> list[DiagonalGmm]:
    """A GMM for each state of a cluster, with as many components as its frames support (eq. 4)."""
    states = [np.concatenate(frames) for frames in zip(*triphones, strict=True)]
    return [
        DiagonalGmm.fit(frames, min(max(round(len(frames) / _FRAMES_PER_COMPONENT), 1), _MOST_COMPONENTS))
        for frames in (own if len(own) else np.concatenate(states) for own in states)
    ]


def _describe_confusion(
    pair: PhoneUnit,
    speakers: Sequence[Sequence[AccentFeatures]],
    monophones: Mapping[PhoneUnit, GaussianStatistics],
    pools: Sequence[set[PhoneUnit]],
) -> MergedSound:
    """A substitution's counts, and the cluster that its unit joined."""
    expected, heard = pair
    occurrences = [
        [
            token.heard == heard
            for utterance in utterances
            for token in utterance.tokens
            if token.expected == expected
        ]
        for utterances in speakers
    ]
    pool = next(pool for pool in pools if pair in pool)
    with_expected, with_heard = (expected, expected) in pool, (heard, heard) in pool
    first, second = (
        reduce(add, (monophones[unit] for unit in monophones if unit[0] == code)) for code in pair
    )
    return MergedSound(
        phone=SYMBOLS[expected],
        heard=SYMBOLS[heard],
        times=sum(map(sum, occurrences)),
        said=sum(map(len, occurrences)),
        speakers=sum(map(any, occurrences)),
        kind=("merged" if with_heard else "near")
        if with_expected
        else ("replaced" if with_heard else "between"),
        distance=round(float(bhattacharyya(first, second)), 2),
    )
