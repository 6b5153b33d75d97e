"""The three questions that Ge (2013, table 3.3) puts to a word, each with an eigenspace of its own."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from engine.arrays import Floats, Frames
from engine.scoring.examples import Panel, Saying, WordSpans
from engine.scoring.pca.eigenspace import Eigenspace, held_out_distances
from engine.scoring.pca.features import accent_vector, sound_vector, steps_for
from engine.scoring.thresholds import HeldOut, Prior, bayes_threshold, to_score, width

_MOST_FOLDS = 30
"""Beyond this many speakers, several are left out at a time."""
_NEAREST = 0.01
"""Added to a distance before its logarithm is taken: an example lies at none from itself."""


@dataclass(frozen=True)
class Question:
    """Is it this `word`, is it `native`-like, or is `syllable` number `place` native-like?"""

    kind: Literal["word", "native", "syllable"]
    place: int = 0

    def cut(self, frames: Frames, spans: WordSpans) -> Frames:
        """The frames that the question is about: at least one."""
        start, end = (
            spans.syllables[self.place].tolist() if self.kind == "syllable" else (spans.start, spans.end)
        )
        start = min(start, len(frames) - 1)
        return frames[start : max(end, start + 1)]

    def vector(self, frames: Frames, spans: WordSpans, steps: int) -> Floats:
        return (sound_vector if self.kind == "word" else accent_vector)(self.cut(frames, spans), steps)

    def vectors(self, sayings: Sequence[Saying], steps: int) -> Floats:
        return np.array([self.vector(saying.frames, saying.spans, steps) for saying in sayings])


WORD, NATIVE = Question("word"), Question("native")


def questions_for(syllables: int) -> list[Question]:
    """A lone syllable is the word itself, and needs no question of its own."""
    return [WORD, NATIVE, *(Question("syllable", place) for place in range(syllables) if syllables > 1)]


@dataclass(frozen=True)
class Gauge:
    """Measures sayings for one question, stretched to `steps`, as their log-distance from `space`."""

    question: Question
    steps: int
    space: Eigenspace

    @classmethod
    def fit(cls, question: Question, panel: Panel) -> tuple["Gauge", HeldOut]:
        """The gauge, and its measure of each saying when that saying's speaker is left out."""
        if question.kind == "syllable":
            counts = np.array([len(saying.spans.syllables) for saying in panel.sayings])
            panel = panel.only(counts == counts[0])
        usual = float(
            np.median([len(question.cut(each.frames, each.spans)) for each in panel.sayings if each.good])
        )
        steps = steps_for(usual)
        vectors = question.vectors(panel.sayings, steps)
        # A poor saying is still that word.
        members = panel.good | (question.kind == "word")
        distances = held_out_distances(vectors, panel.weights, members, panel.folds(_MOST_FOLDS))
        space = Eigenspace.of(vectors[members], panel.weights[members])
        return cls(question, steps, space), HeldOut(panel, _logarithm(distances, steps), usual)

    def measure(self, sayings: Sequence[Saying]) -> Floats:
        if not sayings:
            return np.zeros(0, np.float32)
        return _logarithm(self.space.distances(self.question.vectors(sayings, self.steps)), self.steps)


@dataclass(frozen=True)
class Answerer:
    """A gauge with its `limits`: the Bayes threshold, and the width of its scores."""

    gauge: Gauge
    limits: Floats

    @classmethod
    def fit(
        cls, question: Question, panel: Panel, prior: Prior, other_words: Sequence[Saying] = ()
    ) -> "Answerer":
        """`other_words` are what the first question must reject. The others must reject the poor sayings."""
        gauge, held_out = Gauge.fit(question, panel)
        rejected = gauge.measure(other_words) if question.kind == "word" else held_out.real(good=False)
        classes = prior.classes(held_out, rejected)
        return cls(gauge, np.array([bayes_threshold(*classes), width(*classes)], np.float32))

    def scores(self, sayings: Sequence[Saying]) -> Floats:
        """From 0 to 100, and at least 50 where the answer is yes."""
        return to_score(self.gauge.measure(sayings), *self.limits)


def _logarithm(distances: Floats, steps: int) -> Floats:
    """Of the distance for each step, so that long and short sounds share a calibration."""
    logarithms: Floats = np.log(distances / steps**0.5 + _NEAREST)
    return logarithms
