"""The three questions that Ge (2013, table 3.3) puts to a word, each with an eigenspace of its own."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from engine.arrays import Floats, Frames
from engine.scoring.exemplars import ENOUGH_SPEAKERS, ExemplarSet, WordExemplar, WordSpans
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
"""Added to a distance before its logarithm is taken: an example lies at none from itself."""


@dataclass(frozen=True)
class PcaTest:
    """Is it this `word`, is it `native`-like, or is `syllable` number `place` native-like?"""

    kind: Literal["word", "native", "syllable"]
    place: int = 0

    def sides(self, panel: ExemplarSet, other_words: Sequence[WordExemplar]) -> ExemplarSet:
        """The sayings to accept, as good, and to reject, as poor. A poor saying is still its word."""
        if self.kind == "word":
            own = [replace(saying, good=True) for saying in panel.sayings]
            return ExemplarSet(own + [replace(saying, good=False) for saying in other_words])
        counts = np.array([len(saying.spans.syllables) for saying in panel.sayings])
        return panel.only(counts == counts[0]) if self.kind == "syllable" else panel

    def cut(self, frames: Frames, spans: WordSpans) -> Frames:
        """The frames that the question is about: at least one."""
        start, end = (
            spans.syllables[self.place].tolist() if self.kind == "syllable" else (spans.start, spans.end)
        )
        start = min(start, len(frames) - 1)
        return frames[start : max(end, start + 1)]

    def vector(self, frames: Frames, spans: WordSpans, steps: int) -> Floats:
        return (phonetic_vector if self.kind == "word" else accent_vector)(self.cut(frames, spans), steps)

    def vectors(self, sayings: Sequence[WordExemplar], steps: int) -> Floats:
        return np.array([self.vector(saying.frames, saying.spans, steps) for saying in sayings])


WORD, NATIVE = PcaTest("word"), PcaTest("native")


def pca_tests_for(syllables: int) -> list[PcaTest]:
    """A lone syllable is the word itself, and needs no question of its own."""
    return [WORD, NATIVE, *(PcaTest("syllable", place) for place in range(syllables) if syllables > 1)]


@dataclass(frozen=True)
class EigenspaceDistance:
    """Measures sayings for one question, stretched to `steps`, as their log-distance from `space`.

    `rival` is the eigenspace of what must be rejected, where enough people have said that. A saying far from
    both is more likely an odd voice or microphone, so part of its distance from the rival is taken off.
    """

    question: PcaTest
    steps: int
    space: Eigenspace
    rival: Eigenspace | None = None

    @classmethod
    def fit(
        cls, question: PcaTest, panel: ExemplarSet, other_words: Sequence[WordExemplar] = ()
    ) -> tuple["EigenspaceDistance", HeldOutDistances]:
        """The gauge, and its measure of each saying when that saying's speaker is left out."""
        panel = question.sides(panel, other_words)
        usual = float(
            np.median([len(question.cut(each.frames, each.spans)) for each in panel.sayings if each.good])
        )
        steps, folds = steps_for(usual), panel.folds(_MAX_FOLDS)
        vectors = question.vectors(panel.sayings, steps)
        has_rival = min(panel.people(good=True), panel.people(good=False)) >= ENOUGH_SPEAKERS
        sides = [panel.good, ~panel.good] if has_rival else [panel.good]
        spaces = [Eigenspace.of(vectors[side], panel.weights[side]) for side in sides]
        distances = [held_out_distances(vectors, panel.weights, side, folds) for side in sides]
        return cls(question, steps, *spaces), HeldOutDistances(panel, _combined(distances, steps), usual)

    def measure(self, sayings: Sequence[WordExemplar]) -> Floats:
        vectors = self.question.vectors(sayings, self.steps)
        return _combined(
            [space.distances(vectors) for space in (self.space, self.rival) if space], self.steps
        )


@dataclass(frozen=True)
class PcaClassifier:
    """A gauge with its `limits`: the Bayes threshold, and the width of its scores."""

    gauge: EigenspaceDistance
    limits: Floats

    @classmethod
    def fit(
        cls,
        question: PcaTest,
        panel: ExemplarSet,
        prior: ThresholdPrior,
        other_words: Sequence[WordExemplar] = (),
    ) -> "PcaClassifier":
        """A gauge with a rival measures what the calibration never did, but has enough examples."""
        gauge, held_out = EigenspaceDistance.fit(question, panel, other_words)
        classes = held_out.classes() if gauge.rival else prior.classes(held_out)
        return cls(gauge, np.array([bayes_threshold(*classes), logistic_width(*classes)], np.float32))

    def scores(self, sayings: Sequence[WordExemplar]) -> Floats:
        """From 0 to 100, and at least 50 where the answer is yes."""
        return to_score(self.gauge.measure(sayings), *self.limits)


def _combined(distances: Sequence[Floats], steps: int) -> Floats:
    """Distances are taken for each step, so that long and short sounds share a calibration."""
    own, *rival = (np.log(each / steps**0.5 + _DISTANCE_FLOOR) for each in distances)
    combined: Floats = own - _RIVAL_WEIGHT * sum(rival)
    return combined
