"""The `references` and `reference-probes` parts of evaluation. Each figure names its seeded subset."""

import logging
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from engine.assessor import Assessor
from engine.downloads import ModelFolder
from engine.evaluation.changed_texts import miscue_probe, swap_probe, wrong_text_probe
from engine.evaluation.expert_agreement import agreement_probe
from engine.evaluation.false_alarms import false_alarm_probe, robustness_probe
from engine.evaluation.figures import Figure
from engine.evaluation.reference.baselines import baseline_spaces
from engine.evaluation.reference.harness import EvaluationHarness, sample_rows, speaker_of
from engine.evaluation.reference.languages import human_reference_figures, synthetic_reference_figures
from engine.evaluation.reference.learners import learner_figures
from engine.evaluation.reference.paired import PairedEvaluation
from engine.evaluation.reference.rivals import rival_figures
from engine.evaluation.reference.speed import speed_figures
from engine.evaluation.reference.teachers import (
    REFERENCE_COUNTS,
    choose_teachers,
    is_native,
    teacher_figures,
)
from engine.evaluation.reference.warping import warping_figures
from engine.evaluation.stress import stress_probe
from engine.manifest import Row
from engine.training.data.corpora import read_rows, seeded_subset

_LEARNERS, _SWAPPED_LEARNERS, _NATIVE_SENTENCES = 60, 40, 40
_US_READERS, _NON_NATIVE_READERS, _UK_READERS = 30, 50, 15
_WARPED_TEACHERS = 5
_GERMAN_TEXTS, _CLIPS_PER_LANGUAGE = 4, 20
_TIMED_CLIPS, _TIMED_SECONDS = 3, 4

logger = logging.getLogger(__name__)


def reference_figures(corpora: Path, *, weights: Path, models: ModelFolder, cache: Path) -> Iterator[Figure]:
    """The main figures of scoring against references. Synthetic speech is cached under `cache`."""
    suite = ReferenceSuite(corpora, weights, models, cache, EvaluationHarness(weights, models, cache))
    for part in (suite.teachers, suite.rivals, suite.learners, suite.languages, suite.speed):
        logger.info("Measuring references: %s", part.__name__)
        yield from part()


def reference_probe_figures(
    corpora: Path, *, weights: Path, models: ModelFolder, cache: Path
) -> Iterator[Figure]:
    """The slow experiments: DTW's baselines, and the text scorer's probes without and with a reference."""
    suite = ReferenceSuite(corpora, weights, models, cache, EvaluationHarness(weights, models, cache))
    for part in (suite.warping, suite.paragraph_probes, suite.learner_probes, suite.native_probes):
        logger.info("Measuring references: %s", part.__name__)
        yield from part()


@dataclass(frozen=True)
class ReferenceSuite:
    """The experiments on references. Each public method selects its recordings and yields figures."""

    corpora: Path
    weights: Path
    models: ModelFolder
    cache: Path
    harness: EvaluationHarness

    def warping(self) -> Iterator[Figure]:
        """DTW alone, in the shipped feature space and in the baselines."""
        teachers, readers, data = self._paragraph
        baselines = baseline_spaces(self.harness, read_rows(self.corpora, "arctic", "train"))
        yield from warping_figures(self.harness, baselines, teachers[:_WARPED_TEACHERS], readers, data)

    def teachers(self) -> Iterator[Figure]:
        """The archive's paragraph against human references: likeness, and each scorer's part."""
        teachers, readers, data = self._paragraph
        rows = read_rows(self.corpora, "accent-archive")
        rated = [row for row in rows if row.fields.get("native_likeness") and row != teachers[0]]
        yield from teacher_figures(self.harness, teachers, readers, rated, data)

    def rivals(self) -> Iterator[Figure]:
        """Single words against similar ones."""
        train, test = (read_rows(self.corpora, "commands", part) for part in ("train", "eval"))
        yield from rival_figures(self.harness, train, test)

    def paragraph_probes(self) -> Iterator[Figure]:
        """False alarms and robustness on the archive's paragraph, for US and UK English."""
        teachers, readers, _ = self._paragraph
        natives, rows = list(filter(is_native, readers)), read_rows(self.corpora, "accent-archive")
        paired = PairedEvaluation(self.harness, {teachers[0].text: teachers[0].audio})
        yield from paired.figures(
            natives, (false_alarm_probe, robustness_probe), f"accent-archive, {len(natives)} US natives"
        )

        british = [replace(row, language="en-GB") for row in rows if is_native(row, "uk")]
        (teacher,) = choose_teachers(self.harness, british, 1)
        readers = sample_rows((row for row in british if row != teacher), _UK_READERS)
        paired = PairedEvaluation(self.harness, {teacher.text: teacher.audio})
        yield from paired.figures(
            readers, (false_alarm_probe,), f"accent-archive, {len(readers)} UK natives as en-GB"
        )

    def learners(self) -> Iterator[Figure]:
        """Learners against synthetic references."""
        rows, paired = (
            sample_rows(read_rows(self.corpora, "speechocean762"), _LEARNERS),
            PairedEvaluation(self.harness),
        )
        data = f"speechocean762, {len(rows)} clips"
        yield from paired.figures(rows, (agreement_probe,), data)
        yield from learner_figures(
            rows, list(map(paired.result_of, rows)), self._without_phones, f"{data}, synthetic reference"
        )

    def learner_probes(self) -> Iterator[Figure]:
        """Swaps and wrong texts for learners, against synthetic references."""
        rows = sample_rows(read_rows(self.corpora, "speechocean762"), _SWAPPED_LEARNERS)
        data = f"speechocean762, {len(rows)} clips"
        yield from PairedEvaluation(self.harness).figures(rows, (swap_probe,), data)
        yield from PairedEvaluation(self.harness, quick=True).figures(rows, (wrong_text_probe,), data)

    def languages(self) -> Iterator[Figure]:
        """With no phone scorer: German against people, and Spanish, French and Mandarin against eSpeak NG."""
        rows = read_rows(self.corpora, "emodb")
        texts = seeded_subset({row.text for row in rows}, _GERMAN_TEXTS, str)
        yield from human_reference_figures(
            self._without_phones,
            [row for row in rows if row.text in texts],
            f"emodb, {len(texts)} texts, another speaker's reference",
        )
        rows = read_rows(self.corpora, "common-voice")
        for language in ("es", "fr", "zh"):
            chosen = sample_rows((row for row in rows if row.language == language), _CLIPS_PER_LANGUAGE)
            yield from synthetic_reference_figures(
                self._without_phones,
                chosen,
                f"common-voice {language}, {len(chosen)} clips, eSpeak NG's voice",
            )

    def native_probes(self) -> Iterator[Figure]:
        """Native sentences and isolated words against another speaker's reference."""
        pairs = self._sentence_pairs()[:_NATIVE_SENTENCES]
        rows, teachers = [row for row, _ in pairs], {row.text: teacher.audio for row, teacher in pairs}
        data = f"arctic, {len(rows)} clips"
        yield from PairedEvaluation(self.harness, teachers).figures(
            rows, (false_alarm_probe, swap_probe), data
        )
        yield from PairedEvaluation(self.harness, teachers, quick=True).figures(
            rows, (miscue_probe, wrong_text_probe, stress_probe), data
        )

        candidates = read_rows(self.corpora, "commands", "train")
        teachers = {}
        for row in sample_rows(candidates, len(candidates)):
            if row.text not in teachers and self.harness.accepts(row):
                teachers[row.text] = row.audio
        yield from PairedEvaluation(self.harness, teachers).figures(
            read_rows(self.corpora, "commands"), (false_alarm_probe,), "commands"
        )

    def speed(self) -> Iterator[Figure]:
        pairs = sorted(
            self._sentence_pairs(), key=lambda pair: abs(pair[0].fields["seconds"] - _TIMED_SECONDS)
        )
        assessor = Assessor(weights_dir=self.weights, model_dir=self.models.path, threads=1)
        assessor.assess(pairs[-1][0].audio, pairs[-1][0].text, references=[pairs[-1][1].audio])
        yield from speed_figures(
            assessor, pairs[:_TIMED_CLIPS], f"arctic, {_TIMED_CLIPS} clips of about {_TIMED_SECONDS} s"
        )

    @cached_property
    def _without_phones(self) -> EvaluationHarness:
        return EvaluationHarness(self.weights, self.models, self.cache, phones=False)

    @cached_property
    def _paragraph(self) -> tuple[list[Row], list[Row], str]:
        """The archive's reference rows, its test rows, and the name of that test set."""
        rows = read_rows(self.corpora, "accent-archive")
        teachers = choose_teachers(self.harness, list(filter(is_native, rows)), max(REFERENCE_COUNTS))
        natives = sample_rows((row for row in rows if is_native(row) and row not in teachers), _US_READERS)
        others = (row for row in rows if row.fields["l1"] != "english" and row.fields.get("word_times"))
        readers = natives + sample_rows(others, _NON_NATIVE_READERS)
        data = f"accent-archive, {len(natives)} US natives and {len(readers) - len(natives)} non-natives"
        return teachers, readers, data

    def _sentence_pairs(self) -> list[tuple[Row, Row]]:
        """For each arctic sentence, an attempt and a reference by another speaker."""
        rows = read_rows(self.corpora, "arctic")
        rows = sample_rows(rows, len(rows))
        pairs: dict[str, tuple[Row, Row]] = {}
        for row in rows:
            teacher = next(
                other for other in rows if other.text == row.text and speaker_of(other) != speaker_of(row)
            )
            pairs.setdefault(row.text, (row, teacher))
        return list(pairs.values())
