"""Measures attempts as the word checks do, and sums up where right and faulty ones fall."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import accumulate, pairwise
from typing import Literal, TypeAlias

import numpy as np
from sklearn.linear_model import Ridge

from engine.arrays import Floats
from engine.scoring.afcc_hmm.frontend import CepstralFrontend
from engine.scoring.afcc_hmm.vtln import VtlnNormaliser
from engine.scoring.afcc_hmm.word import WordHmmTrainer, observations, phone_costs, time_scaled
from engine.scoring.exemplars import WordExemplar, exemplars_by_word
from engine.scoring.pca.classifiers import WORD, EigenspaceDistance, pca_tests_for
from engine.scoring.pca.features import FrameProjection
from engine.scoring.thresholds import ThresholdPrior
from engine.training.data.utterances import Utterance
from engine.training.word_checks.items import CalibrationItem

SampleClass: TypeAlias = Literal["native", "right", "faulty"]
"""`right` and `faulty` are a learner's. For the question which word it is, `faulty` is another word."""

_RIGHT_FROM, _FAULTY_UP_TO = 1.8, 1.0
"""The experts' mean mark for a phone, out of 2."""


@dataclass(frozen=True)
class PriorSample:
    """`measure` names the prior that this value informs."""

    measure: str
    setting: Floats
    value: float
    grade: SampleClass | None


def pca_samples(lesson: CalibrationItem, projection: FrameProjection) -> Iterator[PriorSample]:
    panels = exemplars_by_word(lesson.examples, lambda hearing: projection.frames(hearing.encoding))
    frames = [projection.frames(attempt.hearing.encoding) for attempt in lesson.attempts]
    said = [
        (attempt.take, WordExemplar(own, spans, ""))
        for attempt, own in zip(lesson.attempts, frames, strict=True)
        for spans in attempt.words
    ]
    script = said[0][0].script().words if said else ()
    for index, panel in panels.items() if said else ():
        syllables = script[index].pronunciations[0].syllables
        rows = [
            slice(*ends) for ends in pairwise(accumulate((len(each.phones) for each in syllables), initial=0))
        ]
        count = len(panel.sayings[0].spans.syllables)
        for question in pca_tests_for(count):
            gauge, held_out = EigenspaceDistance.fit(question, panel)
            setting = held_out.setting()
            for take, saying in said:
                grade: SampleClass | None = None
                if saying.spans.index == index and len(saying.spans.syllables) == count == len(rows):
                    grade = _sample_class(
                        take, index, rows[question.place] if question.kind == "syllable" else slice(None)
                    )
                    if question == WORD and take.is_learner:
                        grade = None if grade == "faulty" else "right"
                elif (
                    question == WORD and script[saying.spans.index].text.lower() != script[index].text.lower()
                ):
                    grade = "faulty"
                if grade:
                    yield PriorSample(question.kind, setting, gauge.measure([saying]).item(), grade)


def hmm_samples(
    lesson: CalibrationItem, ear: CepstralFrontend, tract: VtlnNormaliser
) -> Iterator[PriorSample]:
    panels = exemplars_by_word(lesson.examples, lambda hearing: tract.power(hearing.samples))
    drills = {index: WordHmmTrainer.of(panel) for index, panel in panels.items()}
    measured = {index: drill.measure(ear) for index, drill in drills.items()}
    for attempt in lesson.attempts:
        power = tract.power(attempt.hearing.samples)
        for spans in (each for each in attempt.words if each.index in drills):
            hmm, held_out, _ = measured[spans.index]
            (costs,), _ = phone_costs(
                hmm, ear, observations(ear, time_scaled(power, spans, drills[spans.index].length)[None])
            )
            for place, (phone, cost) in enumerate(zip(held_out, costs.tolist(), strict=True)):
                grade = _sample_class(attempt.take, spans.index, slice(place, place + 1))
                yield PriorSample("phone", phone.setting(), cost, grade)


def _sample_class(take: Utterance, word: int, phones: slice) -> SampleClass | None:
    """By the worst of the phones. None where the experts found it neither right nor wrong."""
    if not take.is_learner:
        return "native"
    worst = min(take.row.fields["words"][word]["phone_accuracy"][phones])
    if worst >= _RIGHT_FROM:
        return "right"
    return "faulty" if worst <= _FAULTY_UP_TO else None


def fit_priors(observations: Iterable[PriorSample]) -> dict[str, ThresholdPrior]:
    by_measure = defaultdict(list)
    for observation in observations:
        if observation.grade:
            by_measure[observation.measure].append(observation)
    return {measure: _fit_prior(observed) for measure, observed in by_measure.items()}


def _fit_prior(observed: list[PriorSample]) -> ThresholdPrior:
    """The good class is natives and learners who said it right, in equal parts."""
    settings, values = (
        np.array([each.setting for each in observed]),
        np.array([each.value for each in observed]),
    )
    native, right, faulty = (
        np.array([each.grade == grade for each in observed]) for grade in ("native", "right", "faulty")
    )
    weights = (native / native.sum() + right / right.sum()) * (~faulty).sum() / 2
    # A term that tells learners from natives keeps the slopes from standing in for it.
    terms = np.column_stack([settings[:, 1:], right - 0.5])
    line = Ridge(alpha=1.0).fit(terms, values, sample_weight=weights)
    slopes = np.array([line.intercept_, *line.coef_[:-1]], np.float32)
    offsets = values - settings @ slopes
    deviation = float(np.sqrt(np.average(offsets**2, weights=weights)))
    return ThresholdPrior(deviation, float(offsets[faulty].std()), float(offsets[faulty].mean()), slopes)
