"""Native against non-native readers of one paragraph, scored against human references (teachers)."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice

import numpy as np

from engine.arrays import Floats
from engine.evaluation.figures import Column, Figure, auc, bootstrap_figure, correlation, mean
from engine.evaluation.probes import is_flagged, overall_score
from engine.evaluation.reference.ablation import ablation_figures, word_evidence
from engine.evaluation.reference.harness import EvaluationHarness, sample_rows, speaker_of
from engine.manifest import Row
from engine.result import Assessment
from engine.scoring.fusion.likeness import LikenessMeasures, LikenessScale

REFERENCE_COUNTS = (1, 5)


def is_native(row: Row, country: str = "usa") -> bool:
    return bool(row.fields["l1"] == "english" and row.fields.get("country") == country)


def choose_teachers(harness: EvaluationHarness, natives: Sequence[Row], count: int) -> list[Row]:
    """`count` native recordings that are accepted as references, alternating women and men."""
    sexes = (sample_rows((row for row in natives if row.fields["sex"] == sex), len(natives)) for sex in "fm")
    in_turn = (row for pair in zip(*sexes, strict=False) for row in pair)
    return list(islice(filter(harness.accepts, in_turn), count))


@dataclass(frozen=True)
class _ObservedScale(LikenessScale):
    """A likeness scale that keeps its last standard scores, which are each word's before pooling."""

    last: list[float] = field(default_factory=list)

    def standard_scores(self, measures: LikenessMeasures) -> Floats:
        scores = super().standard_scores(measures)
        self.last[:] = scores.tolist()
        return scores


def teacher_figures(
    harness: EvaluationHarness,
    teachers: Sequence[Row],
    readers: Sequence[Row],
    rated: Sequence[Row],
    data: str,
) -> Iterator[Figure]:
    """Natives against non-natives among `readers`, and agreement with the listeners of the `rated` rows."""
    scorer = harness.pipeline.reference_scorer
    scale = _ObservedScale(scorer.likeness.slopes, scorer.likeness.covariance)
    harness.pipeline.reference_scorer = replace(scorer, likeness=scale)
    items = {
        count: harness.prepare(teachers[0].text, references=[row.audio for row in teachers[:count]])
        for count in REFERENCE_COUNTS
    }
    words = len(items[1].script.words)
    results, unpooled = {}, {}
    for row in [*readers, *(each for each in rated if each not in readers)]:
        for count in REFERENCE_COUNTS if row in readers else (1,):
            result = results[count, row.id] = harness.assess_item(row.audio, items[count])
            spoken = [at for at, word in enumerate(result.words) if word.verdict != "omitted"]
            own = unpooled[count, row.id] = np.full(words, -np.inf)
            if _likeness(result):
                own[spoken] = -np.nan_to_num(scale.last, nan=np.inf)
    harness.pipeline.reference_scorer = scorer

    ratings = [row.fields["native_likeness"] for row in rated]
    for name, score in (("Likeness", _likeness), ("Overall score", overall_score)):
        yield bootstrap_figure(
            f"{name} with 1 teacher: correlation with the listeners' native_likeness",
            f"accent-archive, {len(rated)} rated readers",
            correlation,
            list(map(speaker_of, rated)),
            [score(results[1, row.id]) for row in rated],
            ratings,
        )
    for count in REFERENCE_COUNTS:
        yield from _word_figures(
            harness,
            readers,
            [results[count, row.id] for row in readers],
            np.array([unpooled[count, row.id] for row in readers]),
            f"{data}, {count} teacher{'s' * (count > 1)}",
        )


def _word_figures(
    harness: EvaluationHarness,
    readers: Sequence[Row],
    results: Sequence[Assessment],
    unpooled: Column,
    data: str,
) -> Iterator[Figure]:
    """`unpooled` is (readers, words). A word with no likeness or evidence counts as 0."""
    words = unpooled.shape[1]
    speakers = np.repeat([speaker_of(row) for row in readers], words)
    native = np.repeat([is_native(row) for row in readers], words)
    likeness = np.concatenate(
        [[word.likeness or 0 for word in each.words] or [0] * words for each in results]
    )
    flagged = np.concatenate([list(map(is_flagged, each.words)) or [True] * words for each in results])
    evidence = [each for result in results for each in word_evidence(result, words)]
    hmm = np.array([each.afcc_hmm or 0 for each in evidence])

    name, everyone, natives = (
        "Natives against non-natives, word AUC",
        speakers.tolist(),
        speakers[native].tolist(),
    )
    yield bootstrap_figure(f"{name}: likeness", data, auc, everyone, likeness, native)
    yield bootstrap_figure(f"{name}: likeness before pooling", data, auc, everyone, unpooled.ravel(), native)
    yield from ablation_figures(name, data, auc, everyone, evidence, native, harness.fusion)
    for measure, values in (("word likeness", likeness), ("evidence.afcc_hmm", hmm)):
        yield bootstrap_figure(
            f"Natives' median {measure}", data, np.median, natives, values[native], unit="points"
        )
    others = speakers[~native].tolist()
    yield bootstrap_figure(
        "Non-natives' median word likeness", data, np.median, others, likeness[~native], unit="points"
    )
    yield bootstrap_figure("Natives' words flagged", data, mean, natives, flagged[native], unit="percent")


def _likeness(result: Assessment) -> int:
    return (result.scores.likeness or 0) if result.scores else 0
