"""Chooses the measures that a manifest's rows allow, and gathers them into figures."""

import logging
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from engine.assess import Assessor
from engine.errors import Refusal
from engine.evaluation.changed_texts import miscue_probe, swap_probe, wrong_text_probe
from engine.evaluation.expert_agreement import agreement_probe
from engine.evaluation.false_alarms import false_alarm_probe, robustness_probe
from engine.evaluation.figures import Figure, bootstrap_figure
from engine.evaluation.probes import Probe, ProbeContext, ProbeMetric
from engine.evaluation.review_queue import review_queue_probe
from engine.evaluation.stress import stress_probe
from engine.manifest import Row
from engine.text.frontend import read_text

_PROBES: dict[str, tuple[Probe, ...]] = {
    "learners": (agreement_probe, review_queue_probe, swap_probe, wrong_text_probe),
    "natives": (
        false_alarm_probe,
        swap_probe,
        miscue_probe,
        wrong_text_probe,
        stress_probe,
        robustness_probe,
    ),
    "UK natives as en-GB": (false_alarm_probe,),
    "single words": (false_alarm_probe,),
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
        if kind := _speaker_group(row):
            groups[kind].append(replace(row, language="en-GB") if "en-GB" in kind else row)
    for kind in sorted(groups, key=list(_PROBES).index):
        logger.info("Scoring %d recordings of %s: %s", len(groups[kind]), name, kind)
        yield from probe_figures(assessor, groups[kind], _PROBES[kind], f"{name}, {kind}")


def probe_figures(
    assessor: Assessor, rows: Sequence[Row], probes: Sequence[Probe], data: str
) -> Iterator[Figure]:
    texts = sorted({row.text for row in rows})
    cases: dict[ProbeMetric, list[tuple[Any, ...]]] = defaultdict(list)
    for number, row in enumerate(rows):
        others = [text for text in texts if text != row.text] or _SPARE_TEXTS
        trial = ProbeContext(assessor, row, others, np.random.default_rng(number))
        for probe in probes:
            for what, *values in probe(trial):
                cases[what].append((str(row.fields.get("speaker", row.id)), *values))
    for what, observed in cases.items():
        speakers, *columns = zip(*observed, strict=True)
        yield bootstrap_figure(what.name, data, what.statistic, speakers, *columns, unit=what.unit)


def _speaker_group(row: Row) -> str | None:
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
