"""Scores each word and syllable by its distance from the eigenspaces of its examples (Ge 2013, 3.4)."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
from scipy.special import expit

from engine.acoustic.features import UtteranceFeatures
from engine.acoustic.segmentation import WordSpans
from engine.arrays import Arrays, Frames
from engine.scoring.exemplars import (
    ExampleReading,
    ExemplarSet,
    WordEvidence,
    WordExemplar,
    exemplars_by_word,
)
from engine.scoring.pca.classifiers import EigenspaceDistance, PcaClassifier, PcaTest, pca_tests_for
from engine.scoring.pca.eigenspace import Eigenspace
from engine.scoring.pca.features import FrameProjection
from engine.scoring.thresholds import ThresholdPrior
from engine.text.script import Script
from engine.weights import load_arrays

PCA_FILE = "pca.npz"

_MAX_OTHER_WORDS = 150


class PcaCheck:
    """The PCA word check. It implements `WordCheck`."""

    name = "pca"

    def __init__(self, weights: Path) -> None:
        stored = load_arrays(weights / PCA_FILE)
        self.projection = FrameProjection.from_arrays(stored)
        self._priors = {
            kind: ThresholdPrior.from_array(stored[kind]) for kind in ("word", "native", "syllable")
        }

    def features(self, utterance: UtteranceFeatures) -> Frames:
        return self.projection.frames(utterance)

    def fit_classifier(
        self, test: PcaTest, exemplar_set: ExemplarSet, other_words: Sequence[WordExemplar] = ()
    ) -> PcaClassifier:
        return PcaClassifier.fit(test, exemplar_set, self._priors[test.kind], other_words)

    def fit(self, script: Script, examples: Sequence[ExampleReading]) -> Arrays:
        model: Arrays = {}
        exemplar_sets = exemplars_by_word(examples, self.features)
        names = [word.pronunciations[0].phones or word.text.casefold() for word in script.words]
        for index, exemplar_set in exemplar_sets.items():
            others = other_words(exemplar_sets, names, index)
            syllables = len(exemplar_set.exemplars[0].spans.syllables)
            classifiers = [
                self.fit_classifier(test, exemplar_set, others) for test in pca_tests_for(syllables)
            ]
            model[f"{index}.syllables"] = np.array(syllables)
            model[f"{index}.steps"] = np.array([each.distance.steps for each in classifiers])
            model[f"{index}.limits"] = np.array([each.limits for each in classifiers])
            for number, distance in enumerate(each.distance for each in classifiers):
                model[f"{index}.space{number}"] = distance.space.rows
                if distance.rival:
                    model[f"{index}.rival{number}"] = distance.rival.rows
        return model

    def score(
        self, model: Arrays, utterance: UtteranceFeatures, words: Sequence[WordSpans]
    ) -> list[WordEvidence]:
        frames = self.features(utterance)
        return [_score_word(model, WordExemplar(frames, spans, "")) for spans in words]


def other_words(
    exemplar_sets: Mapping[int, ExemplarSet], names: Sequence[object], index: int
) -> list[WordExemplar]:
    """Negative exemplars for word verification: a sample of real tokens of the other words."""
    others = [
        exemplar
        for place, exemplar_set in exemplar_sets.items()
        if names[place] != names[index]
        for exemplar in exemplar_set.exemplars
        if exemplar.is_real
    ]
    return [others[place] for place in np.random.default_rng(0).permutation(len(others))[:_MAX_OTHER_WORDS]]


def _score_word(model: Arrays, exemplar: WordExemplar) -> WordEvidence:
    """A word's score is the lower of its verification and native-likeness scores.

    Its departure is that of native-likeness alone.
    """
    index, said = exemplar.spans.index, len(exemplar.spans.syllables)
    if f"{index}.syllables" not in model:
        return WordEvidence(None, (None,) * said)
    is_alike = said == model[f"{index}.syllables"]
    departures = []
    for number, test in enumerate(pca_tests_for(said if is_alike else 1)):
        names = (f"{index}.space{number}", f"{index}.rival{number}")
        spaces = (Eigenspace(model[name]) for name in names if name in model)
        distance = EigenspaceDistance(test, int(model[f"{index}.steps"][number]), *spaces)
        threshold, width = model[f"{index}.limits"][number].tolist()
        departures.append((distance.measure([exemplar]).item() - threshold) / width)
    scores = (100 * expit(-np.array(departures))).tolist()
    word = min(scores[:2])
    return WordEvidence(word, tuple(scores[2:] or [word]) if is_alike else (None,) * said, departures[1])
