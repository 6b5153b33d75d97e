"""Native against non-native readers of one paragraph, scored against human references (teachers)."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np

from engine.evaluation.figures import Figure, auc
from engine.evaluation.reference.ablation import ablation_figures, word_evidence
from engine.evaluation.reference.harness import EvaluationHarness, sample_rows, speaker_of
from engine.manifest import Row
from engine.result import Evidence

REFERENCE_COUNTS = (1, 5, 20)


def is_native(row: Row, country: str = "usa") -> bool:
    return bool(row.fields["l1"] == "english" and row.fields.get("country") == country)


def choose_teachers(harness: EvaluationHarness, natives: Sequence[Row], count: int) -> list[Row]:
    """`count` native recordings that are accepted as references, alternating women and men."""
    sexes = (sample_rows((row for row in natives if row.fields["sex"] == sex), len(natives)) for sex in "fm")
    in_turn = (row for pair in zip(*sexes, strict=False) for row in pair)
    return list(islice(filter(harness.accepts, in_turn), count))


def fused_figures(
    harness: EvaluationHarness, teachers: Sequence[Row], readers: Sequence[Row], data: str
) -> Iterator[Figure]:
    """The AUC of word scores for native against non-native, by scorer subset and number of references."""
    text = teachers[0].text
    items = {
        count: harness.prepare(text, references=[row.audio for row in teachers[:count]])
        for count in REFERENCE_COUNTS
    }
    words = len(items[1].script.words)
    evidence: dict[int, list[Evidence]] = defaultdict(list)
    for row in readers:
        for count, item in items.items():
            evidence[count] += word_evidence(harness.assess_item(row.audio, item), words)
    speakers = np.repeat([speaker_of(row) for row in readers], words).tolist()
    native = np.repeat([is_native(row) for row in readers], words)
    for count, each in evidence.items():
        name = (
            f"Natives against non-natives by word score, AUC with {count} real reference{'s' * (count > 1)}"
        )
        yield from ablation_figures(name, data, auc, speakers, each, native, harness.fusion)
