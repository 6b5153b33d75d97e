"""Fits the threshold priors: the distributions of the word checks' distances for right and faulty words."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import accumulate, pairwise
from typing import Literal, TypeAlias

import numpy as np
from sklearn.linear_model import Ridge

from engine.acoustic.features import UtteranceFeatures
from engine.arrays import Floats, Frames
from engine.scoring.afcc_hmm.frontend import CepstralFrontend
from engine.scoring.afcc_hmm.word import WordHmmTrainer, observations, phone_costs, time_scaled
from engine.scoring.exemplars import WordExemplar, exemplars_by_word
from engine.scoring.pca.classifiers import WORD, EigenspaceDistance, pca_tests_for
from engine.scoring.pca.features import FrameProjection
from engine.scoring.thresholds import ThresholdPrior
from engine.training.data.utterances import Utterance
from engine.training.word_checks.items import CalibrationItem

SampleClass: TypeAlias = Literal["native", "right", "faulty"]
"""`right` and `faulty` describe a learner's speech. In word verification, `faulty` is a different word."""

_RIGHT_FROM, _FAULTY_UP_TO = 1.8, 1.0
"""Thresholds on the mean expert rating of a phone, out of 2."""


@dataclass(frozen=True)
class PriorSample:
    """One attempt's distance `value`, for the prior named `measure`.

    `regression_features` predict an unseen speaker's distance.
    """

    measure: str
    regression_features: Floats
    value: float
    label: SampleClass | None


def pca_samples(item: CalibrationItem, projection: FrameProjection) -> Iterator[PriorSample]:
    """The distances of an item's attempts under each PCA check of each word."""
    exemplar_sets = exemplars_by_word(item.examples, projection.frames)
    frames = [projection.frames(attempt.features) for attempt in item.attempts]
    said = [
        (attempt.utterance, WordExemplar(own, spans, ""))
        for attempt, own in zip(item.attempts, frames, strict=True)
        for spans in attempt.words
    ]
    script = said[0][0].script().words if said else ()
    for index, exemplar_set in exemplar_sets.items() if said else ():
        syllables = script[index].pronunciations[0].syllables
        rows = [
            slice(*ends) for ends in pairwise(accumulate((len(each.phones) for each in syllables), initial=0))
        ]
        count = len(exemplar_set.exemplars[0].spans.syllables)
        for test in pca_tests_for(count):
            distance, held_out = EigenspaceDistance.fit(test, exemplar_set)
            regression_features = held_out.regression_features()
            for utterance, exemplar in said:
                label: SampleClass | None = None
                if exemplar.spans.index == index and len(exemplar.spans.syllables) == count == len(rows):
                    label = _sample_class(
                        utterance, index, rows[test.place] if test.kind == "syllable" else slice(None)
                    )
                    if test == WORD and utterance.is_learner:
                        label = None if label == "faulty" else "right"
                elif test == WORD and script[exemplar.spans.index].text.lower() != script[index].text.lower():
                    label = "faulty"
                if label:
                    yield PriorSample(
                        test.kind, regression_features, distance.measure([exemplar]).item(), label
                    )


def hmm_samples(
    item: CalibrationItem, frontend: CepstralFrontend, extract: Callable[[UtteranceFeatures], Frames]
) -> Iterator[PriorSample]:
    """The per-phone HMM costs of an item's attempts."""
    exemplar_sets = exemplars_by_word(item.examples, extract)
    trainers = {index: WordHmmTrainer.of(exemplar_set) for index, exemplar_set in exemplar_sets.items()}
    measured = {index: trainer.measure(frontend) for index, trainer in trainers.items()}
    for attempt in item.attempts:
        power = extract(attempt.features)
        for spans in (each for each in attempt.words if each.index in trainers):
            hmm, held_out = measured[spans.index]
            (costs,), _ = phone_costs(
                hmm,
                frontend,
                observations(frontend, time_scaled(power, spans, trainers[spans.index].length)[None]),
            )
            for place, (phone, cost) in enumerate(zip(held_out, costs.tolist(), strict=True)):
                label = _sample_class(attempt.utterance, spans.index, slice(place, place + 1))
                yield PriorSample("phone", phone.regression_features(), cost, label)


def _sample_class(utterance: Utterance, word: int, phones: slice) -> SampleClass | None:
    """The class of a span of phones, by its lowest rating. None if that is between the thresholds."""
    if not utterance.is_learner:
        return "native"
    worst = min(utterance.row.fields["words"][word]["phone_accuracy"][phones], default=np.nan)
    if worst >= _RIGHT_FROM:
        return "right"
    return "faulty" if worst <= _FAULTY_UP_TO else None


def fit_priors(labelled: Iterable[PriorSample]) -> dict[str, ThresholdPrior]:
    """One prior for each measure, from the labelled samples."""
    by_measure = defaultdict(list)
    for sample in labelled:
        if sample.label:
            by_measure[sample.measure].append(sample)
    return {measure: _fit_prior(samples) for measure, samples in by_measure.items()}


def _fit_prior(samples: list[PriorSample]) -> ThresholdPrior:
    """Ridge regression of distance on its features, with natives and correct learners weighted equally."""
    design, values = (
        np.array([each.regression_features for each in samples]),
        np.array([each.value for each in samples]),
    )
    native, right, faulty = (
        np.array([each.label == label for each in samples]) for label in ("native", "right", "faulty")
    )
    weights = (native / native.sum() + right / right.sum()) * (~faulty).sum() / 2
    # A learner indicator keeps that difference from confounding the other slopes.
    terms = np.column_stack([design[:, 1:], right - 0.5])
    regression = Ridge(alpha=1.0).fit(terms, values, sample_weight=weights)
    slopes = np.array([regression.intercept_, *regression.coef_[:-1]], np.float32)
    offsets = values - design @ slopes
    deviation = float(np.sqrt(np.average(offsets**2, weights=weights)))
    # Faulty cases are few, and their spread may come out near zero by chance.
    poor_deviation = max(float(offsets[faulty].std()), deviation / 2)
    return ThresholdPrior(deviation, poor_deviation, float(offsets[faulty].mean()), slopes)
