"""Chooses the measures that a manifest's rows allow, and gathers them into figures."""

import logging
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from engine.assess import Assessor
from engine.errors import Refusal
from engine.evaluation.changed_texts import miscues, swaps, wrong_texts
from engine.evaluation.doubt import queue_order
from engine.evaluation.experts import agreement
from engine.evaluation.figures import Figure, measure
from engine.evaluation.good_speech import in_worse_rooms, left_alone
from engine.evaluation.stress import stress
from engine.evaluation.trial import Measure, Probe, Trial
from engine.manifest import Row
from engine.text.reading import read_text

_PROBES: dict[str, tuple[Probe, ...]] = {
    "learners": (agreement, queue_order, swaps, wrong_texts),
    "natives": (left_alone, swaps, miscues, wrong_texts, stress, in_worse_rooms),
    "UK natives as en-GB": (left_alone,),
    "single words": (left_alone,),
}
_SPARE_TEXTS = (
    "The ferry leaves the harbour twice a day in summer.",
    "My neighbour grows tomatoes behind his garage.",
    "Nobody remembered where they had parked the van.",
    "Could you open the window before the lesson begins?",
    "A long winter makes the first warm morning feel like a gift.",
    "They painted the kitchen yellow and soon regretted it.",
)
"""Stand in for other sentences where every row of a manifest has the same text."""

logger = logging.getLogger(__name__)


def manifest_figures(assessor: Assessor, rows: Iterable[Row], name: str) -> Iterator[Figure]:
    """Every figure of the text-only scorer that `rows` allow."""
    groups: dict[str, list[Row]] = defaultdict(list)
    for row in rows:
        if kind := _kind(row):
            groups[kind].append(replace(row, language="en-GB") if "en-GB" in kind else row)
    for kind in sorted(groups, key=list(_PROBES).index):
        logger.info("Scoring %d recordings of %s: %s", len(groups[kind]), name, kind)
        yield from probe_figures(assessor, groups[kind], _PROBES[kind], f"{name}, {kind}")


def probe_figures(
    assessor: Assessor, rows: Sequence[Row], probes: Sequence[Probe], data: str
) -> Iterator[Figure]:
    texts = sorted({row.text for row in rows})
    cases: dict[Measure, list[tuple[Any, ...]]] = defaultdict(list)
    for number, row in enumerate(rows):
        others = [text for text in texts if text != row.text] or _SPARE_TEXTS
        trial = Trial(assessor, row, others, np.random.default_rng(number))
        for probe in probes:
            for what, *values in probe(trial):
                cases[what].append((str(row.fields.get("speaker", row.id)), *values))
    for what, observed in cases.items():
        speakers, *columns = zip(*observed, strict=True)
        yield measure(what.name, data, what.statistic, speakers, *columns, unit=what.unit)


def _kind(row: Row) -> str | None:
    """A speaker with no stated first language is taken for a native."""
    try:
        if row.fault:
            raise row.fault
        script = read_text(row.text, language=row.language, phones=row.phones)
    except Refusal as refusal:
        logger.warning("Leaving out %s: %s", row.id, refusal)
        return None
    if not script.is_english:
        return None
    if row.fields.get("scores"):
        return "learners"
    if row.fields.get("l1", "english") != "english":
        return None
    if len(script.words) == 1:
        return "single words"
    return {"usa": "natives", "uk": "UK natives as en-GB"}.get(row.fields.get("country", "usa"))
