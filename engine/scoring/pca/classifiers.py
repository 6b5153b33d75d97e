"""The three PCA tests of Ge (2013, table 3.3), each with its own eigenspace and threshold."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from engine.acoustic.segmentation import WordSpans
from engine.arrays import Floats, Frames
from engine.scoring.exemplars import ENOUGH_SPEAKERS, ExemplarSet, WordExemplar
from engine.scoring.pca.eigenspace import Eigenspace, held_out_distances
from engine.scoring.pca.features import accent_vector, phonetic_vector, steps_for
from engine.scoring.thresholds import (
    HeldOutDistances,
    ThresholdPrior,
    bayes_threshold,
    logistic_width,
    to_score,
)

_MAX_FOLDS = 30
"""Beyond this many speakers, several are left out at a time."""
_RIVAL_WEIGHT = 0.6
_DISTANCE_FLOOR = 0.01
"""Added to a distance before its logarithm is taken, as an exemplar's own distance can be zero."""


@dataclass(frozen=True)
class PcaTest:
    """One test: `word` verification, `native`-likeness, or that of `syllable` number `place`."""

    kind: Literal["word", "native", "syllable"]
    place: int = 0

    def sides(self, exemplar_set: ExemplarSet, other_words: Sequence[WordExemplar]) -> ExemplarSet:
        """The positive (good) and negative (poor) exemplars. For verification a poor token is positive."""
        if self.kind == "word":
            own = [replace(exemplar, good=True) for exemplar in exemplar_set.exemplars]
            return ExemplarSet(own + [replace(exemplar, good=False) for exemplar in other_words])
        counts = np.array([len(exemplar.spans.syllables) for exemplar in exemplar_set.exemplars])
        return exemplar_set.only(counts == counts[0]) if self.kind == "syllable" else exemplar_set

    def cut(self, frames: Frames, spans: WordSpans) -> Frames:
        """The frames of the word or syllable under test: at least one."""
        start, end = (
            spans.syllables[self.place].tolist() if self.kind == "syllable" else (spans.start, spans.end)
        )
        start = min(start, len(frames) - 1)
        return frames[start : max(end, start + 1)]

    def vector(self, frames: Frames, spans: WordSpans, steps: int) -> Floats:
        return (phonetic_vector if self.kind == "word" else accent_vector)(self.cut(frames, spans), steps)

    def vectors(self, exemplars: Sequence[WordExemplar], steps: int) -> Floats:
        return np.array([self.vector(exemplar.frames, exemplar.spans, steps) for exemplar in exemplars])


WORD, NATIVE = PcaTest("word"), PcaTest("native")


def pca_tests_for(syllables: int) -> list[PcaTest]:
    """The tests for a word. A monosyllable needs no syllable test."""
    return [WORD, NATIVE, *(PcaTest("syllable", place) for place in range(syllables) if syllables > 1)]


@dataclass(frozen=True)
class EigenspaceDistance:
    """The log reconstruction error in `space` of a token that is resampled to `steps`.

    `rival` is the eigenspace of the negative class, if it has enough speakers. A token far from both is more
    likely an unusual voice or microphone, so part of its distance from the rival is subtracted.
    """

    test: PcaTest
    steps: int
    space: Eigenspace
    rival: Eigenspace | None = None

    @classmethod
    def fit(
        cls, test: PcaTest, exemplar_set: ExemplarSet, other_words: Sequence[WordExemplar] = ()
    ) -> tuple["EigenspaceDistance", HeldOutDistances]:
        """Fit the eigenspaces. Also returns each exemplar's distance with its speaker held out."""
        exemplar_set = test.sides(exemplar_set, other_words)
        usual = float(
            np.median(
                [len(test.cut(each.frames, each.spans)) for each in exemplar_set.exemplars if each.good]
            )
        )
        steps, folds = steps_for(usual), exemplar_set.folds(_MAX_FOLDS)
        vectors = test.vectors(exemplar_set.exemplars, steps)
        has_rival = (
            min(exemplar_set.speaker_count(good=True), exemplar_set.speaker_count(good=False))
            >= ENOUGH_SPEAKERS
        )
        sides = [exemplar_set.good, ~exemplar_set.good] if has_rival else [exemplar_set.good]
        spaces = [Eigenspace.of(vectors[side], exemplar_set.weights[side]) for side in sides]
        distances = [held_out_distances(vectors, exemplar_set.weights, side, folds) for side in sides]
        return cls(test, steps, *spaces), HeldOutDistances(exemplar_set, _combined(distances, steps), usual)

    def measure(self, exemplars: Sequence[WordExemplar]) -> Floats:
        vectors = self.test.vectors(exemplars, self.steps)
        return _combined(
            [space.distances(vectors) for space in (self.space, self.rival) if space], self.steps
        )


@dataclass(frozen=True)
class PcaClassifier:
    """An eigenspace distance with its `limits`: the Bayes threshold and the logistic width."""

    distance: EigenspaceDistance
    limits: Floats

    @classmethod
    def fit(
        cls,
        test: PcaTest,
        exemplar_set: ExemplarSet,
        prior: ThresholdPrior,
        other_words: Sequence[WordExemplar] = (),
    ) -> "PcaClassifier":
        """Fit one test. The prior does not cover distances with a rival, but those have enough exemplars."""
        distance, held_out = EigenspaceDistance.fit(test, exemplar_set, other_words)
        classes = held_out.classes() if distance.rival else prior.classes(held_out)
        return cls(distance, np.array([bayes_threshold(*classes), logistic_width(*classes)], np.float32))

    def scores(self, exemplars: Sequence[WordExemplar]) -> Floats:
        """Scores from 0 to 100. A token that passes the test gets at least 50."""
        return to_score(self.distance.measure(exemplars), *self.limits)


def _combined(distances: Sequence[Floats], steps: int) -> Floats:
    """The log-distance per step, less the rival's share, so that long and short tokens share a prior."""
    own, *rival = (np.log(each / steps**0.5 + _DISTANCE_FLOOR) for each in distances)
    combined: Floats = own - _RIVAL_WEIGHT * sum(rival)
    return combined
