"""Runs the probes that suit each row of a manifest, and aggregates their observations into figures."""

import logging
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from engine.assessor import Assessor
from engine.errors import Refusal
from engine.evaluation.added_sounds import added_consonant_probe
from engine.evaluation.changed_texts import miscue_probe, swap_probe, wrong_text_probe
from engine.evaluation.contrasts import contrast_probe
from engine.evaluation.expert_agreement import agreement_probe
from engine.evaluation.false_alarms import false_alarm_probe, robustness_probe
from engine.evaluation.figures import Figure, bootstrap_figure, mean
from engine.evaluation.habits import TYPICAL_HABITS, accent_habit_probe, native_habit_probe
from engine.evaluation.levels import LevelProbe
from engine.evaluation.probes import Probe, ProbeContext, ProbeMetric
from engine.evaluation.review_queue import review_queue_probe
from engine.evaluation.stress import stress_probe, written_stress_probe
from engine.languages import checked_language
from engine.manifest import Row
from engine.preparation.item import PreparedItem
from engine.scoring.phone.evidence import is_alone
from engine.text.frontend import read_text

_PROBES: dict[str, tuple[Probe, ...]] = {
    "learners": (agreement_probe, review_queue_probe, swap_probe, contrast_probe, wrong_text_probe),
    "natives": (
        false_alarm_probe,
        swap_probe,
        contrast_probe,
        added_consonant_probe,
        native_habit_probe,
        accent_habit_probe,
        miscue_probe,
        wrong_text_probe,
        stress_probe,
        robustness_probe,
    ),
    "UK natives as en-GB": (false_alarm_probe,),
    "single words": (false_alarm_probe, contrast_probe),
    "accented readers": (accent_habit_probe,),
}
_OTHER_LANGUAGE_PROBES = (false_alarm_probe, contrast_probe, wrong_text_probe, written_stress_probe)
_WORST_GROUPS, _FEWEST_CASES = 5, 8
_SPARE_TEXTS = (
    "The ferry leaves the harbour twice a day in summer.",
    "My neighbour grows tomatoes behind his garage.",
    "Nobody remembered where they had parked the van.",
    "Could you open the window before the lesson begins?",
    "A long winter makes the first warm morning feel like a gift.",
    "They painted the kitchen yellow and soon regretted it.",
)
"""Wrong texts for a manifest whose rows all have the same text."""

logger = logging.getLogger(__name__)


def manifest_figures(assessor: Assessor, rows: Iterable[Row], name: str) -> Iterator[Figure]:
    """Every figure of the text-only scorer that `rows` can support, by speaker group."""
    groups: dict[str, list[Row]] = defaultdict(list)
    for row in rows:
        if group := _speaker_group(row):
            groups[group].append(replace(row, language="en-GB") if "en-GB" in group else row)
    for group in sorted(groups):
        logger.info("Scoring %d recordings of %s: %s", len(groups[group]), name, group)
        levels, data = LevelProbe(), f"{name}, {group}"
        probes = list(_PROBES.get(group, _OTHER_LANGUAGE_PROBES))
        if group == "learners":
            probes.append(levels)
        yield from probe_figures(assessor, groups[group], probes, data)
        yield from levels.figures(data)


def probe_figures(
    assessor: Assessor,
    rows: Sequence[Row],
    probes: Sequence[Probe],
    data: str,
    *,
    items: Mapping[str, PreparedItem] | None = None,
) -> Iterator[Figure]:
    """Run each probe on each row, and yield one figure per metric. `data` names the data set.

    `items` holds each text with its references.
    """
    texts = sorted({row.text for row in rows})
    cases: dict[ProbeMetric, list[tuple[Any, ...]]] = defaultdict(list)
    for number, row in enumerate(rows):
        others = [text for text in texts if text != row.text] or _SPARE_TEXTS
        context = ProbeContext(
            assessor, row, others, np.random.default_rng(number), items[row.text] if items else None
        )
        for probe in probes:
            for metric, *values in probe(context):
                cases[metric].append((str(row.fields.get("speaker", row.id)), *values))
    for metric, observed in cases.items():
        speakers, *columns = zip(*observed, strict=True)
        yield bootstrap_figure(metric.name, data, metric.statistic, speakers, *columns, unit=metric.unit)
        if metric.lists_worst:
            yield from _worst_groups(metric, data, observed)


def _worst_groups(metric: ProbeMetric, data: str, observed: Sequence[tuple[Any, ...]]) -> list[Figure]:
    groups = defaultdict(list)
    for speaker, value, group in observed:
        groups[group].append((speaker, value))
    rates = {
        group: np.mean([value for _, value in cases])
        for group, cases in groups.items()
        if len(cases) >= _FEWEST_CASES
    }
    return [
        bootstrap_figure(
            f"Among the worst: {group}", data, mean, *zip(*groups[group], strict=True), unit=metric.unit
        )
        for group in sorted(rates, key=rates.__getitem__)[:_WORST_GROUPS]
    ]


def _speaker_group(row: Row) -> str | None:
    """The row's key in `_PROBES`, or its other language and length, or None if no probe suits it.

    A speaker with no stated first language counts as a native.
    """
    try:
        if row.fault:
            raise row.fault
        script = read_text(row.text, language=row.language, phones=row.phones)
    except Refusal as refusal:
        logger.warning("Leaving out %s: %s", row.id, refusal)
        return None
    if not script.is_english:
        language = checked_language(script.language)
        return language and f"{language} {'words' if is_alone(script) else 'sentences'}"
    if row.fields.get("scores"):
        return "learners"
    if row.fields.get("l1", "english") != "english":
        return (
            "accented readers"
            if row.fields["l1"] in TYPICAL_HABITS or row.fields.get("native_likeness")
            else None
        )
    if len(script.words) == 1:
        return "single words"
    return {"usa": "natives", "uk": "UK natives as en-GB"}.get(row.fields.get("country", "usa"))
