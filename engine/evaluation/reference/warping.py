"""Warping alone, in each kind of features: word boundaries, and what a teacher of the other sex costs."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from engine.acoustic.segmentation import Segmentation, monotonic_spans
from engine.audio.recording import Recording
from engine.audio.timebase import FRAME_SECONDS, frame_count
from engine.evaluation.figures import Column, Figure, auc, bootstrap_figure, mean
from engine.evaluation.reference.harness import EvaluationHarness, speaker_of
from engine.evaluation.reference.teachers import is_native
from engine.manifest import Row
from engine.scoring.dtw.features import TemplateMatch
from engine.scoring.dtw.paths import DtwCosts
from engine.scoring.dtw.spaces import FeatureSpace
from engine.scoring.dtw.template import Template
from engine.scoring.dtw.warping import warp

_SHIPPED = "shipped features"
_NO_SILENCE = "shipped features, no silence model"
_AS_USED = "shipped features, teacher timed by Sayable"
_OMITTED_DISTANCE = 2.0
_MAX_DISAGREEMENT_SECONDS = 1.0
_CONFIRMED = "less readings where the corpus and the phone scorer differ on a word by over 1 s"


def warping_figures(
    rig: EvaluationHarness,
    rivals: Mapping[str, FeatureSpace],
    teachers: Sequence[Row],
    readers: Sequence[Row],
    data: str,
) -> Iterator[Figure]:
    """Each reader against each teacher. As in Lee, the teacher's boundaries are the corpus's own."""
    spaces = {**dict.fromkeys((_SHIPPED, _NO_SILENCE, _AS_USED), rig.comparer.space), **rivals}
    templates = [(row, _templates(rig, row, spaces)) for row in teachers]
    tally = _WarpingStatistics()
    for row in readers:
        recording, hearing = rig._listen(row.audio)
        if _is_confirmed(rig, row):
            tally.confirmed.add(speaker_of(row))
        for name, space in spaces.items():
            frames, costs = (
                space.frames(hearing),
                DtwCosts(pause=1e4, extra=1e4) if name == _NO_SILENCE else DtwCosts(),
            )
            for teacher, own in templates:
                if found := warp(own[name], frames, space, costs=costs):
                    match, is_same = (
                        TemplateMatch(own[name], frames, found, space),
                        teacher.fields["sex"] == row.fields["sex"],
                    )
                    tally.boundaries(name, row, is_same, np.vectorize(recording.time_of)(found.timing.words))
                    if name == _AS_USED:
                        tally.scores("evidence.dtw", row, is_same, _evidence(rig, match))
                    elif name != _NO_SILENCE:
                        distances = np.nan_to_num(match.word_distances(), nan=_OMITTED_DISTANCE)
                        tally.scores(f"mean distance, {name}", row, is_same, -distances)
    yield from tally.figures(data)


def _is_confirmed(rig: EvaluationHarness, row: Row) -> bool:
    """The corpus's aligner lost its place in some readings. The phone scorer tells which, with no warping."""
    words = zip(rig.assess(row.audio, row.text).words, row.fields.get("word_times") or (), strict=False)
    return (
        max((abs(word.start - start) for word, (_, start, _) in words), default=np.inf)
        <= _MAX_DISAGREEMENT_SECONDS
    )


def _templates(
    rig: EvaluationHarness, teacher: Row, spaces: Mapping[str, FeatureSpace]
) -> dict[str, Template]:
    own = rig.prepare(teacher.text, references=[teacher.audio], quick=True).templates[0].timing
    recording, hearing = rig._listen(teacher.audio)
    marked = _corpus_timing(own, teacher, recording)
    return {
        name: Template.of(hearing, own if name == _AS_USED else marked, space)
        for name, space in spaces.items()
    }


def _corpus_timing(timing: Segmentation, row: Row, recording: Recording) -> Segmentation:
    """Each word moved to the corpus's times, and shared equally among its syllables."""
    frames = (np.array([span for _, *span in row.fields["word_times"]]) - recording.offset) / FRAME_SECONDS
    counts = np.diff(timing.layout.first_syllable)
    edges = [
        np.linspace(start, end, count + 1).round() for (start, end), count in zip(frames, counts, strict=True)
    ]
    spans = np.concatenate([np.column_stack([each[:-1], each[1:]]) for each in edges]).astype(np.int64)
    return timing.with_syllables(
        monotonic_spans(spans, [True] * len(spans), frame_count(len(recording.samples)))
    )


def _evidence(rig: EvaluationHarness, match: TemplateMatch) -> Column:
    return np.nan_to_num(rig.comparer.compare([match], [match.template]).words).round()


@dataclass
class _WarpingStatistics:
    confirmed: set[str] = field(default_factory=set)
    _deviations: dict[tuple[str, bool], list[tuple[str, float]]] = field(
        default_factory=lambda: defaultdict(list)
    )
    _scores: dict[str, list[tuple[Any, ...]]] = field(default_factory=lambda: defaultdict(list))

    def boundaries(self, how: str, row: Row, is_same_sex: bool, times: Column) -> None:
        if not is_native(row) and (marked := row.fields.get("word_times")):
            deviation = np.abs(times - [(start, end) for _, start, end in marked]).mean()
            self._deviations[how, is_same_sex].append((speaker_of(row), 1000 * deviation))

    def scores(self, how: str, row: Row, is_same_sex: bool, scores: Column) -> None:
        self._scores[how] += [(speaker_of(row), score, is_native(row), is_same_sex) for score in scores]

    def figures(self, data: str) -> Iterator[Figure]:
        for (how, is_same), cases in sorted(self._deviations.items(), reverse=True):
            name = f"deviation of word boundaries, {'same' if is_same else 'other'}-sex teacher: {how}"
            speakers, deviations = zip(*cases, strict=True)
            yield bootstrap_figure(f"Mean {name}", data, mean, speakers, deviations, unit="ms")
            kept = [case for case in cases if case[0] in self.confirmed]
            readers, errors = [reader for reader, _ in kept], [error for _, error in kept]
            yield bootstrap_figure(f"Mean {name}", f"{data}, {_CONFIRMED}", mean, readers, errors, unit="ms")
        for how, words in self._scores.items():
            speakers, *columns = zip(*words, strict=True)
            yield bootstrap_figure(
                f"Native against non-native AUC, same-sex teacher: {how}",
                data,
                _same_sex_auc,
                speakers,
                *columns,
            )
            yield bootstrap_figure(
                f"Loss in that AUC with an other-sex teacher: {how}",
                data,
                _other_sex_loss,
                speakers,
                *columns,
            )


def _same_sex_auc(scores: Column, native: Column, is_same: Column) -> float:
    return auc(scores[is_same], native[is_same])


def _other_sex_loss(scores: Column, native: Column, is_same: Column) -> float:
    return _same_sex_auc(scores, native, is_same) - _same_sex_auc(scores, native, ~is_same)
