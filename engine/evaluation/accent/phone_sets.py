"""The extended phone set compared with the plain one (Lyu, Lyu and Ko, section 4)."""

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
"""A threshold on the mean expert rating of a phone: 2 is correct, 1 heavily accented and 0 wrong."""


def phone_set_figures(
    plain: PhoneSet,
    extended: PhoneSet,
    training: Sequence[AccentFeatures],
    scored: Sequence[ScoredUtterance],
    space: PhoneSpace,
    data: str,
) -> Iterator[Figure]:
    """Phone error rate, and detection of accented phones, with each phone set.

    Both sets were trained on `training`. `scored` are the test utterances, which have expert ratings.
    """
    utterances = [scored_utterance.accent_features(space) for scored_utterance in scored]
    speakers, lengths = [each.speaker for each in scored], [len(each.tokens) for each in utterances]
    before, after = (_phone_errors(PhoneLoop(each, training), utterances) for each in (plain, extended))
    for name, errors in (
        ("plain set", before),
        ("extended set", after),
        ("extended less plain", after - before),
    ):
        yield bootstrap_figure(
            f"Phone error rate, {name}", data, _error_rate, speakers, errors, lengths, unit="percent"
        )

    cases = [
        (scored_utterance.speaker, features.frames[token.start : token.end], token, label < _ACCENTED_BELOW)
        for scored_utterance, features in zip(scored, utterances, strict=True)
        for token, label in zip(features.tokens, _phone_labels(scored_utterance), strict=True)
        if len(features.frames[token.start : token.end])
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
    """Negated goodness of pronunciation (GOP): the log-odds of all other units against the expected phone."""
    log_scores = phone_set.fits(frames, token, np.arange(len(phone_set.units)))
    log_scores += np.log(phone_set.counts.sum(axis=(1, 2)))
    is_expected = (phone_set.units == token.expected).all(axis=1)
    return float(logsumexp(log_scores[~is_expected]) - logsumexp(log_scores[is_expected]))


@njit(cache=True)
def edit_distance(first: Integers, second: Integers) -> int:
    """The Levenshtein distance between two sequences of phone codes."""
    row = np.arange(len(second) + 1)
    for place, code in enumerate(first):
        diagonal, row[0] = row[0], place + 1
        for column in range(1, len(row)):
            replaced = diagonal + (code != second[column - 1])
            diagonal, row[column] = row[column], min(replaced, row[column] + 1, row[column - 1] + 1)
    return int(row[-1])


def _phone_errors(loop: PhoneLoop, utterances: Sequence[AccentFeatures]) -> Column:
    """For each utterance, the edit distance between its expected and its recognised phones."""
    references = (np.array([token.expected for token in each.tokens], np.int64) for each in utterances)
    hypotheses = (np.array(loop.recognise(each.frames), np.int64) for each in utterances)
    return np.array(list(map(edit_distance, references, hypotheses)))


def _phone_labels(scored_utterance: ScoredUtterance) -> list[float]:
    """The expert ratings of the phones of the words that were not omitted."""
    words = zip(scored_utterance.result.words, scored_utterance.utterance.row.fields["words"], strict=True)
    return [
        label
        for word, annotation in words
        if word.verdict != "omitted"
        for label in annotation["phone_accuracy"]
    ]


def _error_rate(errors: Column, lengths: Column) -> float:
    return float(errors.sum() / lengths.sum())


def _auc_gain(before: Column, after: Column, accented: Column) -> float:
    return auc(after, accented) - auc(before, accented)
