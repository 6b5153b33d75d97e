"""The extended phone set beside the plain one (Lyu, Lyu and Ko, section 4)."""

from collections.abc import Iterator, Sequence

import numpy as np
from numba import njit
from scipy.special import logsumexp

from engine.accent.features import AccentFeatures, PhoneToken
from engine.accent.phone_set import PhoneSet
from engine.accent.phone_space import PhoneSpace
from engine.arrays import Frames, Integers
from engine.evaluation.accent.phone_loop import PhoneLoop
from engine.evaluation.figures import Column, Figure, auc, bootstrap_figure, mean
from engine.training.accent.utterances import ScoredUtterance

_ACCENTED_BELOW = 1.5
"""The experts' mean mark for a phone, where 2 is right, 1 a heavy accent and 0 wrong."""


def phone_set_figures(
    plain: PhoneSet,
    extended: PhoneSet,
    learned: Sequence[AccentFeatures],
    readings: Sequence[ScoredUtterance],
    space: PhoneSpace,
    data: str,
) -> Iterator[Figure]:
    """`learned` are the traces that both sets were made from, and `readings` have the experts' marks."""
    traces = [reading.trace(space) for reading in readings]
    speakers, lengths = [each.speaker for each in readings], [len(each.tokens) for each in traces]
    before, after = (_phone_errors(PhoneLoop(each, learned), traces) for each in (plain, extended))
    for name, errors in (
        ("plain set", before),
        ("extended set", after),
        ("extended less plain", after - before),
    ):
        yield bootstrap_figure(
            f"Phone error rate, {name}", data, _error_rate, speakers, errors, lengths, unit="percent"
        )

    cases = [
        (reading.speaker, trace.frames[token.start : token.end], token, mark < _ACCENTED_BELOW)
        for reading, trace in zip(readings, traces, strict=True)
        for token, mark in zip(trace.tokens, _phone_labels(reading), strict=True)
        if len(trace.frames[token.start : token.end])
    ]
    speakers, accented = [case[0] for case in cases], [case[3] for case in cases]
    before, after = (
        np.array([negative_gop(each, frames, token) for _, frames, token, _ in cases])
        for each in (plain, extended)
    )
    yield bootstrap_figure("AUC for accented phones, plain set", data, auc, speakers, before, accented)
    yield bootstrap_figure("AUC for accented phones, extended set", data, auc, speakers, after, accented)
    yield bootstrap_figure(
        "AUC for accented phones, extended less plain", data, _auc_gain, speakers, before, after, accented
    )

    between = [case for case in cases if case[2].doubted and extended.between(case[1], case[2])]
    speakers, accented = [case[0] for case in between], [case[3] for case in between]
    yield bootstrap_figure(
        "Phones called “between” that the experts found accented",
        data,
        mean,
        speakers,
        accented,
        unit="percent",
    )


def negative_gop(phone_set: PhoneSet, frames: Frames, token: PhoneToken) -> float:
    """Goodness of pronunciation, negated: how much better all other units fit than the expected phone."""
    fits = phone_set.fits(frames, token, np.arange(len(phone_set.units)))
    fits += np.log(phone_set.counts.sum(axis=(1, 2)))
    is_expected = (phone_set.units == token.expected).all(axis=1)
    return float(logsumexp(fits[~is_expected]) - logsumexp(fits[is_expected]))


@njit(cache=True)
def edit_distance(first: Integers, second: Integers) -> int:
    row = np.arange(len(second) + 1)
    for place, code in enumerate(first):
        diagonal, row[0] = row[0], place + 1
        for column in range(1, len(row)):
            replaced = diagonal + (code != second[column - 1])
            diagonal, row[column] = row[column], min(replaced, row[column] + 1, row[column - 1] + 1)
    return int(row[-1])


def _phone_errors(loop: PhoneLoop, traces: Sequence[AccentFeatures]) -> Column:
    said = (np.array([token.expected for token in each.tokens], np.int64) for each in traces)
    heard = (np.array(loop.recognise(each.frames), np.int64) for each in traces)
    return np.array(list(map(edit_distance, said, heard)))


def _phone_labels(reading: ScoredUtterance) -> list[float]:
    """The experts' marks for the phones of the words that were said."""
    words = zip(reading.result.words, reading.take.row.fields["words"], strict=True)
    return [mark for word, marked in words if word.verdict != "omitted" for mark in marked["phone_accuracy"]]


def _error_rate(errors: Column, lengths: Column) -> float:
    return float(errors.sum() / lengths.sum())


def _auc_gain(before: Column, after: Column, accented: Column) -> float:
    return auc(after, accented) - auc(before, accented)
