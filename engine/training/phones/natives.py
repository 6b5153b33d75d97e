"""The scale of leanings: statistics of natives whom the recognisers never heard."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from engine.acoustic.recogniser import MultilingualRecogniser, PhoneRecogniser
from engine.arrays import Floats, Integers
from engine.scoring.phone.evidence import Recognition
from engine.scoring.phone.leanings import STRENGTHS, RivalRatios
from engine.training.data.utterances import Utterance

_FEWEST_TOKENS = 5000
"""A language with fewer takes one table for all its phones, pooled over all such languages."""
_DOUBT_FLOORS = np.array([-4.5, -3.5, -2.5, -1.0, 0.5], np.float32)
"""However clear natives are, a doubt must be at least this for each strength."""
_HIGHEST_RATIO = 3
"""In a mean, so that a native's slip or a wrong transcript counts for little."""
_PRIOR_TOKENS_OF_MEANS, _PRIOR_TOKENS_OF_QUANTILES = 10, 3
_CLASSES = 2


class NativeTables(NamedTuple):
    """As the fields of `LanguageThresholds`."""

    usual_ratios: Floats
    native_doubts: Floats


def is_stranger(utterance: Utterance, *, augmented: bool = False) -> bool:
    """Whether this is a held-out native. In English only Americans count, as the dictionary is theirs."""
    is_american = utterance.row.fields.get("accent", "usa") in ("usa", "canada")
    return (
        utterance.held_out and utterance.is_native and is_american and (augmented or not utterance.augmented)
    )


def native_ratios(
    utterances: Iterable[Utterance], multilingual: MultilingualRecogniser, english: Sequence[PhoneRecogniser]
) -> dict[str, list[RivalRatios]]:
    """The strangers' readings, by language. `english[k]` never heard the speakers of fold k."""
    found: dict[str, list[RivalRatios]] = {}
    for utterance in filter(is_stranger, utterances):
        encoding = utterance.encoding(large=not utterance.is_english)
        units = multilingual.recognise(encoding)
        own = english[utterance.fold].recognise(encoding) if utterance.is_english else None
        evidence = Recognition.of(utterance.inventory, units, own).against(utterance.script())
        if evidence.alignment.words:
            found.setdefault(utterance.inventory.language, []).append(RivalRatios.of(evidence))
    return found


def pooled_tables(readings: Iterable[RivalRatios]) -> NativeTables:
    """Tables with one row, which stands for every phone."""
    doubts = np.concatenate([each.doubts()[1] for each in readings])
    return NativeTables(
        np.zeros((1, _CLASSES, 1), np.float32), _rising(np.tile(_quantiles(doubts), (1, _CLASSES, 1)))
    )


def own_tables(readings: Sequence[RivalRatios]) -> NativeTables | None:
    """One language's tables, or None if it has too few tokens. A rare phone's are drawn towards the rest."""
    if sum(len(each.codes) for each in readings) < _FEWEST_TOKENS:
        return None
    tokens = RivalRatios(*map(np.concatenate, zip(*(vars(each).values() for each in readings), strict=True)))
    ratios, count = np.minimum(tokens.ratios, _HIGHEST_RATIO), tokens.ratios.shape[1]
    usual = np.tile(ratios.mean(axis=0), (count, _CLASSES, 1))
    for code, context, rows in _groups(tokens):
        prior = _PRIOR_TOKENS_OF_MEANS * ratios[tokens.codes == code].mean(axis=0)
        usual[code, context] = (ratios[rows].sum(axis=0) + prior) / (len(rows) + _PRIOR_TOKENS_OF_MEANS)
    doubts = tokens.doubts(usual)[1]
    table = np.tile(_quantiles(doubts), (count, _CLASSES, 1))
    for code, context, rows in _groups(tokens):
        beyond = len(rows) * np.exp(-STRENGTHS)
        trust = beyond / (beyond + _PRIOR_TOKENS_OF_QUANTILES)
        table[code, context] += trust * (_quantiles(doubts[rows]) - table[code, context])
    return NativeTables(usual, _rising(table))


def _groups(tokens: RivalRatios) -> list[tuple[int, int, Integers]]:
    """Each code that occurs with each context class, and the rows of its tokens there, which may be none."""
    return [
        (code, context, np.flatnonzero((tokens.codes == code) & (tokens.classes == context)))
        for code in np.unique(tokens.codes).tolist()
        for context in range(_CLASSES)
    ]


def _quantiles(doubts: Floats) -> Floats:
    quantiles: Floats = np.quantile(doubts if len(doubts) else 0, 1 - np.exp(-STRENGTHS)).astype(np.float32)
    return quantiles


def _rising(table: Floats) -> Floats:
    rising: Floats = np.maximum.accumulate(np.maximum(table, _DOUBT_FLOORS), axis=2) + 0.01 * STRENGTHS
    return rising.astype(np.float32)
