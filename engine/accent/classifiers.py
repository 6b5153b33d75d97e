"""Four ways to score speech against accents: Ge's three (2013, 4.2.5 and 4.2.6), and one on the encoder.

Each gives (views, accents) scores, larger for a better fit. `calibration.py` learns what each view is worth.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Protocol, Self, TypeAlias

import numpy as np

from engine.accent.hlda import hlda
from engine.accent.kinds import Kind
from engine.accent.mixture import Mixture, Mixtures
from engine.accent.space import LAYERS
from engine.accent.speech import Speech
from engine.acoustic.codes import IS_VOWEL
from engine.acoustic.encoder import WIDTH
from engine.arrays import Floats, Frames
from engine.scoring.examples import Arrays

Groups: TypeAlias = Sequence[Sequence[Speech]]
"""For each accent, its speakers."""

_SHRINKAGES = (0.5, 3.0)
_COMPONENTS, _VOWEL_COMPONENTS = 64, 4
_HLDA_DIMENSIONS = 20
_MOST_FRAMES = 6000
"""From each accent. More from a large one would make its mixture fit every voice better."""
_VOWEL_CODES = np.flatnonzero(IS_VOWEL)


class Classifier(Protocol):
    @classmethod
    def fit(cls, groups: Groups) -> Self: ...

    @classmethod
    def from_arrays(cls, arrays: Arrays) -> Self: ...

    def to_arrays(self) -> Arrays: ...

    def scores(self, speech: Speech) -> Floats: ...


@dataclass(frozen=True)
class EncoderClassifier:
    """Shrunken linear discriminants of the encoder's departures: a view for each run of layers and shrinkage.

    Every accent's direction has the same length. Otherwise one with few speakers, whose mean is mostly noise
    and so lies far out, would seldom be chosen. `directions` is (views, accents, features).
    """

    centre: Floats
    directions: Floats

    @classmethod
    def fit(cls, groups: Groups) -> Self:
        own = [np.stack([speech.departure for speech in speakers]) for speakers in groups]
        scale = np.concatenate(own).std(axis=0) + 1e-6
        means = np.stack([rows.mean(axis=0) for rows in own])
        centre = means.mean(axis=0)
        spread = np.concatenate([rows - mean for rows, mean in zip(own, means, strict=True)]) / scale
        directions = []
        for layers in range(1, len(LAYERS) + 1):
            width = layers * WIDTH
            for shrinkage in _SHRINKAGES:
                found = _discriminants(((means - centre) / scale)[:, :width], spread[:, :width], shrinkage)
                directions.append(np.pad(found, ((0, 0), (0, len(scale) - width))) / scale)
        return cls(centre, np.stack(directions).astype(np.float32))

    @classmethod
    def from_arrays(cls, arrays: Arrays) -> Self:
        return cls(arrays["centre"], arrays["directions"])

    def to_arrays(self) -> Arrays:
        return {"centre": self.centre, "directions": self.directions}

    def scores(self, speech: Speech) -> Floats:
        return self.directions @ (speech.departure - self.centre)


@dataclass(frozen=True)
class CepstralClassifier:
    """A mixture for each accent over the cepstra (eq. 4.35)."""

    mixtures: Mixtures

    @classmethod
    def fit(cls, groups: Groups) -> Self:
        return cls(Mixtures.of(_adapted(_sampled(groups, lambda speech: speech.cepstra), _COMPONENTS)))

    @classmethod
    def from_arrays(cls, arrays: Arrays) -> Self:
        return cls(Mixtures.from_arrays(arrays))

    def to_arrays(self) -> Arrays:
        return self.mixtures.to_arrays()

    def scores(self, speech: Speech) -> Floats:
        return _per_frame(self.mixtures.log_likelihoods(speech.cepstra), speech)[None]


@dataclass(frozen=True)
class HldaClassifier:
    """The same over each frame and its two neighbours, reduced by HLDA."""

    projection: Floats
    mixtures: Mixtures

    @classmethod
    def fit(cls, groups: Groups) -> Self:
        frames = _sampled(groups, _in_context)
        projection = hlda(frames, _HLDA_DIMENSIONS)
        return cls(projection, Mixtures.of(_adapted([own @ projection for own in frames], _COMPONENTS)))

    @classmethod
    def from_arrays(cls, arrays: Arrays) -> Self:
        return cls(arrays["projection"], Mixtures.from_arrays(arrays))

    def to_arrays(self) -> Arrays:
        return {"projection": self.projection, **self.mixtures.to_arrays()}

    def scores(self, speech: Speech) -> Floats:
        return _per_frame(self.mixtures.log_likelihoods(_in_context(speech) @ self.projection), speech)[None]


class VowelClassifier(CepstralClassifier):
    """A mixture for each vowel of each accent (eq. 4.41). Each vowel is a view, so each gets a weight."""

    @classmethod
    def fit(cls, groups: Groups) -> Self:
        mixtures = []
        for code in _VOWEL_CODES:
            own = [np.concatenate([each.cepstra[each.codes == code] for each in group]) for group in groups]
            most = int(np.median([len(frames) for frames in own]))
            mixtures += _adapted([_thinned(frames, most) for frames in own], _VOWEL_COMPONENTS)
        return cls(Mixtures.of(mixtures))

    def scores(self, speech: Speech) -> Floats:
        rows = np.arange(len(self.mixtures.sizes)).reshape(len(_VOWEL_CODES), -1)
        return np.stack(
            [
                _per_frame(self.mixtures.log_likelihoods(speech.cepstra[speech.codes == code], own), speech)
                for code, own in zip(_VOWEL_CODES, rows, strict=True)
            ]
        )


CLASSIFIERS: Mapping[Kind, type[Classifier]] = {
    Kind.ENCODER: EncoderClassifier,
    Kind.CEPSTRA: CepstralClassifier,
    Kind.HLDA: HldaClassifier,
    Kind.VOWELS: VowelClassifier,
}


def _discriminants(means: Floats, spread: Floats, shrinkage: float) -> Floats:
    """Each mean over the shrunken covariance of `spread`, solved among speakers, as they are the fewer."""
    gram = (spread @ spread.T).astype(np.float64)
    gram += (shrinkage * np.trace(gram) / len(gram) + 1e-6) * np.eye(len(gram))
    found = means - np.linalg.solve(gram, spread @ means.T).T @ spread
    directions: Floats = found / np.sqrt((found * means).sum(axis=1, keepdims=True).clip(1e-9))
    return directions


def _in_context(speech: Speech) -> Frames:
    frames = speech.cepstra
    return np.concatenate([np.roll(frames, 1, axis=0), frames, np.roll(frames, -1, axis=0)], axis=1)


def _sampled(groups: Groups, features: Callable[[Speech], Frames]) -> list[Frames]:
    return [
        np.concatenate([_thinned(features(speech), -(-_MOST_FRAMES // len(speakers))) for speech in speakers])
        for speakers in groups
    ]


def _thinned(frames: Frames, most: int) -> Frames:
    return frames if len(frames) <= most else frames[np.linspace(0, len(frames) - 1, most).astype(int)]


def _adapted(accents: Sequence[Frames], components: int) -> list[Mixture]:
    """Each accent's mixture is adapted from one of them all, as a few speakers cannot fill a whole one."""
    everyone = _thinned(np.concatenate(accents), 150 * components)
    if not len(everyone):
        everyone = np.zeros((1, everyone.shape[1]), np.float32)
    shared = Mixture.fit(everyone, max(1, min(components, len(everyone) // 20)))
    return [shared.adapted(frames) for frames in accents]


def _per_frame(log_likelihoods: Floats, speech: Speech) -> Floats:
    totals = log_likelihoods.sum(axis=0)
    scores: Floats = (totals - totals.mean()) / max(len(speech.codes), 1)
    return scores
