"""Readers of one paragraph against real teachers: natives against non-natives."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np

from engine.evaluation.figures import Figure, auc
from engine.evaluation.reference.ablation import ablation, evidence_of
from engine.evaluation.reference.rig import Rig, some, speaker
from engine.manifest import Row
from engine.result import Evidence

REFERENCE_COUNTS = (1, 5, 20)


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
