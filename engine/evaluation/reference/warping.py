"""DTW alone, in each feature space: word boundary error, and the loss with a reference of the other sex."""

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
    harness: EvaluationHarness,
    baselines: Mapping[str, FeatureSpace],
    teachers: Sequence[Row],
    readers: Sequence[Row],
    data: str,
) -> Iterator[Figure]:
    """Align each reader with each teacher. As in Lee, the teacher's word boundaries are the corpus's."""
    spaces = {**dict.fromkeys((_SHIPPED, _NO_SILENCE, _AS_USED), harness.dtw_scorer.space), **baselines}
    templates = [(row, _templates(harness, row, spaces)) for row in teachers]
    statistics = _WarpingStatistics()
    for row in readers:
        recording, features = harness.pipeline.analyse(row.audio)
        if _is_confirmed(harness, row):
            statistics.confirmed.add(speaker_of(row))
        for name, space in spaces.items():
            frames, costs = (
                space.frames(features),
                DtwCosts(pause=1e4, extra=1e4) if name == _NO_SILENCE else DtwCosts(),
            )
            for teacher, own in templates:
                if alignment := warp(own[name], frames, space, costs=costs):
                    match, same_sex = (
                        TemplateMatch(own[name], frames, alignment, space),
                        teacher.fields["sex"] == row.fields["sex"],
                    )
                    statistics.add_boundaries(
                        name, row, same_sex, np.vectorize(recording.time_of)(alignment.segmentation.words)
                    )
                    if name == _AS_USED:
                        statistics.add_scores("evidence.dtw", row, same_sex, _evidence(harness, match))
                    elif name != _NO_SILENCE:
                        distances = np.nan_to_num(match.word_distances(), nan=_OMITTED_DISTANCE)
                        statistics.add_scores(f"mean distance, {name}", row, same_sex, -distances)
    yield from statistics.figures(data)


def _is_confirmed(harness: EvaluationHarness, row: Row) -> bool:
    """Whether the phone scorer's forced alignment agrees with the corpus's word times.

    The corpus's aligner failed on some recordings. This check finds them without using DTW.
    """
    words = zip(harness.assess(row.audio, row.text).words, row.fields.get("word_times") or (), strict=False)
    return (
        max((abs(word.start - start) for word, (_, start, _) in words), default=np.inf)
        <= _MAX_DISAGREEMENT_SECONDS
    )


def _templates(
    harness: EvaluationHarness, teacher: Row, spaces: Mapping[str, FeatureSpace]
) -> dict[str, Template]:
    """The teacher's DTW template for each condition in `spaces`."""
    own = harness.prepare(teacher.text, references=[teacher.audio], quick=True).templates[0].segmentation
    recording, features = harness.pipeline.analyse(teacher.audio)
    annotated = _corpus_timing(own, teacher, recording)
    return {
        name: Template.of(features, own if name == _AS_USED else annotated, space)
        for name, space in spaces.items()
    }


def _corpus_timing(segmentation: Segmentation, row: Row, recording: Recording) -> Segmentation:
    """`segmentation` with the corpus's word boundaries, and equally long syllables within each word."""
    frames = (np.array([span for _, *span in row.fields["word_times"]]) - recording.offset) / FRAME_SECONDS
    counts = np.diff(segmentation.layout.first_syllable)
    edges = [
        np.linspace(start, end, count + 1).round() for (start, end), count in zip(frames, counts, strict=True)
    ]
    spans = np.concatenate([np.column_stack([each[:-1], each[1:]]) for each in edges]).astype(np.int64)
    return segmentation.with_syllables(
        monotonic_spans(spans, [True] * len(spans), frame_count(len(recording.samples)))
    )


def _evidence(harness: EvaluationHarness, match: TemplateMatch) -> Column:
    return np.nan_to_num(harness.dtw_scorer.compare([match], [match.template]).words).round()


@dataclass
class _WarpingStatistics:
    """Boundary errors and word scores by condition. `confirmed` holds speakers with reliable word times."""

    confirmed: set[str] = field(default_factory=set)
    _deviations: dict[tuple[str, bool], list[tuple[str, float]]] = field(
        default_factory=lambda: defaultdict(list)
    )
    _scores: dict[str, list[tuple[Any, ...]]] = field(default_factory=lambda: defaultdict(list))

    def add_boundaries(self, condition: str, row: Row, is_same_sex: bool, times: Column) -> None:
        if not is_native(row) and (annotated := row.fields.get("word_times")):
            deviation = np.abs(times - [(start, end) for _, start, end in annotated]).mean()
            self._deviations[condition, is_same_sex].append((speaker_of(row), 1000 * deviation))

    def add_scores(self, condition: str, row: Row, is_same_sex: bool, add_scores: Column) -> None:
        self._scores[condition] += [
            (speaker_of(row), score, is_native(row), is_same_sex) for score in add_scores
        ]

    def figures(self, data: str) -> Iterator[Figure]:
        for (condition, same_sex), cases in sorted(self._deviations.items(), reverse=True):
            name = f"deviation of word boundaries, {'same' if same_sex else 'other'}-sex teacher: {condition}"
            speakers, deviations = zip(*cases, strict=True)
            yield bootstrap_figure(f"Mean {name}", data, mean, speakers, deviations, unit="ms")
            kept = [case for case in cases if case[0] in self.confirmed]
            readers, errors = [reader for reader, _ in kept], [error for _, error in kept]
            yield bootstrap_figure(f"Mean {name}", f"{data}, {_CONFIRMED}", mean, readers, errors, unit="ms")
        for condition, words in self._scores.items():
            speakers, *columns = zip(*words, strict=True)
            yield bootstrap_figure(
                f"Native against non-native AUC, same-sex teacher: {condition}",
                data,
                _same_sex_auc,
                speakers,
                *columns,
            )
            yield bootstrap_figure(
                f"Loss in that AUC with an other-sex teacher: {condition}",
                data,
                _other_sex_loss,
                speakers,
                *columns,
            )


def _same_sex_auc(add_scores: Column, native: Column, same_sex: Column) -> float:
    return auc(add_scores[same_sex], native[same_sex])


def _other_sex_loss(add_scores: Column, native: Column, same_sex: Column) -> float:
    return _same_sex_auc(add_scores, native, same_sex) - _same_sex_auc(add_scores, native, ~same_sex)
