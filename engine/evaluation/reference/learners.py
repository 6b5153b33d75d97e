"""Agreement with expert ratings of learners, with a synthetic voice as the reference."""

from collections.abc import Iterator, Sequence

import numpy as np

from engine.errors import Refusal, refused_result
from engine.evaluation.expert_agreement import MISPRONOUNCED_UP_TO
from engine.evaluation.figures import Figure, auc, bootstrap_figure, correlation
from engine.evaluation.probes import overall_score
from engine.evaluation.reference.ablation import ablation_figures, word_evidence
from engine.evaluation.reference.harness import EvaluationHarness, speaker_of
from engine.manifest import Row
from engine.preparation.item import PreparedItem
from engine.result import Assessment
from engine.scoring.dtw.scorer import match_all
from engine.text.frontend import read_text

_OMITTED_DISTANCE = 2.0


def learner_figures(
    rows: Sequence[Row], full_results: Sequence[Assessment], without_phones: EvaluationHarness, data: str
) -> Iterator[Figure]:
    """Figures for DTW alone, for the language-independent path, and for the ablation of scorers.

    `full_results` are the rows' results with all four scorers. `without_phones` has the phone scorer off. A
    refused or omitted word scores 0.
    """
    results, distances = [], []
    for row in rows:
        result, word_distances = _assess_without_phone_scorer(row, without_phones)
        results.append(result)
        distances += word_distances
    counts = [len(row.fields["words"]) for row in rows]
    labels = np.array([word["accuracy"] for row in rows for word in row.fields["words"]], float)
    kept = np.flatnonzero(np.isfinite(labels))
    speakers = np.repeat([speaker_of(row) for row in rows], counts)[kept].tolist()
    evidence = [
        each
        for result, count in zip(full_results, counts, strict=True)
        for each in word_evidence(result, count)
    ]
    evidence, labels = [evidence[at] for at in kept], labels[kept]
    correct = labels > MISPRONOUNCED_UP_TO

    name = "finds the words that the experts put at 6 or less: AUC"
    yield bootstrap_figure(
        f"evidence.dtw {name}", data, auc, speakers, [each.dtw or 0 for each in evidence], correct
    )
    yield bootstrap_figure(
        f"Mean DTW distance alone {name}", data, auc, speakers, -np.array(distances)[kept], correct
    )

    name = "Language-independent path, correlation with the experts"
    scores = np.concatenate(
        [
            [word.score for word in result.words] or np.zeros(count)
            for result, count in zip(results, counts, strict=True)
        ]
    )
    yield bootstrap_figure(f"{name}: words", data, correlation, speakers, scores[kept], labels)
    readers, totals = [speaker_of(row) for row in rows], [row.fields["scores"]["total"] for row in rows]
    yield bootstrap_figure(
        f"{name}: sentences", data, correlation, readers, list(map(overall_score, results)), totals
    )
    yield from ablation_figures(
        "Word correlation", data, correlation, speakers, evidence, labels, without_phones.fusion
    )


def _assess_without_phone_scorer(row: Row, harness: EvaluationHarness) -> tuple[Assessment, list[float]]:
    """The result, and each word's mean distance along the warping path."""
    reference = harness.synthetic_reference(read_text(row.text, phones=row.phones))
    try:
        item = harness.prepare(row.text, phones=row.phones, references=[reference])
        return harness.assess_item(row.audio, item), _distances(row, item, harness)
    except Refusal as refusal:
        return refused_result(refusal, harness.model_version), [_OMITTED_DISTANCE] * len(row.fields["words"])


def _distances(row: Row, item: PreparedItem, harness: EvaluationHarness) -> list[float]:
    every_word = np.ones(len(item.script.words), np.bool_)
    matches = match_all(
        item.templates, harness.pipeline.analyse(row.audio)[1], harness.dtw_scorer.space, every_word
    )
    if not matches:
        return [_OMITTED_DISTANCE] * len(every_word)
    return list(np.nan_to_num(matches[0].word_distances(), nan=_OMITTED_DISTANCE))
