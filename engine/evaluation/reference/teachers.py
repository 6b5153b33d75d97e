"""Readers of one paragraph against real teachers: word boundaries, and natives against non-natives."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

import numpy as np

from engine.evaluation.figures import Column, Figure, auc, mean, measure
from engine.evaluation.reference.ablation import ablation, evidence_of
from engine.evaluation.reference.rig import Rig, some, speaker
from engine.manifest import Row
from engine.reference.template import Template
from engine.result import Evidence
from engine.scoring.dtw.comparer import match_all
from engine.scoring.dtw.features import Match
from engine.scoring.dtw.paths import Costs
from engine.scoring.dtw.spaces import Space
from engine.scoring.dtw.warping import warp

REFERENCE_COUNTS = (1, 5, 20)
_COMPARED_TEACHERS = 5
_SHIPPED = "shipped features"
_WITHOUT_SILENCE = Costs(pause=1e4, extra=1e4)
_FARTHEST = 2.0


def is_native(row: Row, country: str = "usa") -> bool:
    return bool(row.fields["l1"] == "english" and row.fields.get("country") == country)


def choose_teachers(rig: Rig, natives: Sequence[Row], count: int) -> list[Row]:
    """Women and men in turn, in a seeded order. One who is refused as a reference is passed over."""
    sexes = (some((row for row in natives if row.fields["sex"] == sex), len(natives)) for sex in "fm")
    in_turn = (row for pair in zip(*sexes, strict=False) for row in pair)
    return list(islice(filter(rig.accepts, in_turn), count))


def fused_figures(rig: Rig, teachers: Sequence[Row], readers: Sequence[Row], data: str) -> Iterator[Figure]:
    """How well a word's score tells natives from others, by choice of scorers and number of teachers."""
    text = teachers[0].text
    items = {
        count: rig.prepare(text, references=[row.audio for row in teachers[:count]])
        for count in REFERENCE_COUNTS
    }
    words = len(items[1].script.words)
    evidence: dict[int, list[Evidence]] = defaultdict(list)
    for row in readers:
        for count, item in items.items():
            evidence[count] += evidence_of(rig.assess_item(row.audio, item), words)
    speakers = np.repeat([speaker(row) for row in readers], words).tolist()
    native = np.repeat([is_native(row) for row in readers], words)
    for count, each in evidence.items():
        name = (
            f"Natives against non-natives by word score, AUC with {count} real reference{'s' * (count > 1)}"
        )
        yield from ablation(name, data, auc, speakers, each, native, rig.fusion)


def warping_figures(
    rig: Rig, rivals: Mapping[str, Space], teachers: Sequence[Row], readers: Sequence[Row], data: str
) -> Iterator[Figure]:
    """Each reader against each of five teachers, by warping alone, in each space."""
    spaces = {_SHIPPED: rig.comparer.space, **rivals}
    templates = [(row, _templates(rig, row, spaces)) for row in teachers[:_COMPARED_TEACHERS]]
    tally = _Tally()
    for row in readers:
        recording, hearing = rig._listen(row.audio)
        for name, space in spaces.items():
            by_template = {
                id(match.template): match
                for match in match_all([each[name] for _, each in templates], hearing, space)
            }
            for teacher, own in templates:
                match, is_same = by_template[id(own[name])], teacher.fields["sex"] == row.fields["sex"]
                tally.scores(
                    f"mean distance, {name}",
                    row,
                    is_same,
                    -np.nan_to_num(match.word_distances(), nan=_FARTHEST),
                )
                warps = {name: match.warp}
                if name == _SHIPPED:
                    tally.scores("evidence.dtw", row, is_same, _evidence(rig, match))
                    warps[f"{name} with no silence model"] = (
                        warp(match.template, match.frames, space, costs=_WITHOUT_SILENCE) or match.warp
                    )
                for how, found in warps.items():
                    tally.boundaries(how, row, is_same, np.vectorize(recording.time_of)(found.timing.words))
    yield from tally.figures(data)


def _templates(rig: Rig, teacher: Row, spaces: Mapping[str, Space]) -> dict[str, Template]:
    timing = rig.prepare(teacher.text, references=[teacher.audio], quick=True).templates[0].timing
    return {name: Template.of(rig._listen(teacher.audio)[1], timing, space) for name, space in spaces.items()}


def _evidence(rig: Rig, match: Match) -> Column:
    return np.nan_to_num(rig.comparer.compare([match], [match.template]).words).round()


@dataclass
class _Tally:
    _deviations: dict[tuple[str, bool], list[tuple[str, float]]] = field(
        default_factory=lambda: defaultdict(list)
    )
    _scores: dict[str, list[tuple[Any, ...]]] = field(default_factory=lambda: defaultdict(list))

    def boundaries(self, how: str, row: Row, is_same_sex: bool, times: Column) -> None:
        if not is_native(row) and (marked := row.fields.get("word_times")):
            deviation = np.abs(times - [(start, end) for _, start, end in marked]).mean()
            self._deviations[how, is_same_sex].append((speaker(row), 1000 * deviation))

    def scores(self, how: str, row: Row, is_same_sex: bool, scores: Column) -> None:
        self._scores[how] += [(speaker(row), score, is_native(row), is_same_sex) for score in scores]

    def figures(self, data: str) -> Iterator[Figure]:
        for (how, is_same), cases in sorted(self._deviations.items(), reverse=True):
            name = f"Mean deviation of word boundaries, {'same' if is_same else 'other'}-sex teacher: {how}"
            speakers, deviations = zip(*cases, strict=True)
            yield measure(name, data, mean, speakers, deviations, unit="ms")
        for how, words in self._scores.items():
            speakers, *columns = zip(*words, strict=True)
            yield measure(
                f"Native against non-native AUC, same-sex teacher: {how}", data, _same_sex, speakers, *columns
            )
            yield measure(
                f"Loss in that AUC with an other-sex teacher: {how}", data, _loss, speakers, *columns
            )


def _same_sex(scores: Column, native: Column, is_same: Column) -> float:
    return auc(scores[is_same], native[is_same])


def _loss(scores: Column, native: Column, is_same: Column) -> float:
    return _same_sex(scores, native, is_same) - _same_sex(scores, native, ~is_same)
