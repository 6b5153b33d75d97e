"""Four ways to score speech against accents: Ge's three (2013, 4.2.5 and 4.2.6), and one on the encoder.

Each gives (views, accents) scores, larger for a better fit. `calibration.py` learns what each view is worth.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Protocol, Self, TypeAlias

import numpy as np

from engine.accent.gmm import DiagonalGmm, GmmBank
from engine.accent.hlda import hlda
from engine.accent.kinds import ClassifierKind
from engine.accent.phone_space import LAYERS
from engine.accent.speaker_features import SpeakerFeatures
from engine.acoustic.codes import IS_VOWEL
from engine.acoustic.encoder import WIDTH
from engine.arrays import Arrays, Floats, Frames

SpeakersByAccent: TypeAlias = Sequence[Sequence[SpeakerFeatures]]
"""For each accent, its speakers."""

_SHRINKAGES = (0.5, 3.0)
_COMPONENTS, _VOWEL_COMPONENTS = 64, 4
_HLDA_DIMENSIONS = 20
_MOST_FRAMES = 6000
"""From each accent. More from a large one would make its mixture fit every voice better."""
_VOWEL_CODES = np.flatnonzero(IS_VOWEL)


class AccentClassifier(Protocol):
    @classmethod
    def fit(cls, groups: SpeakersByAccent) -> Self: ...

    @classmethod
    def from_arrays(cls, arrays: Arrays) -> Self: ...

    def to_arrays(self) -> Arrays: ...

    def scores(self, speech: SpeakerFeatures) -> Floats: ...


@dataclass(frozen=True)
class EncoderClassifier:
    """Shrunken linear discriminants of the encoder's departures: a view for each run of layers and shrinkage.

    Every accent's direction has the same length. Otherwise one with few speakers, whose mean is mostly noise
    and so lies far out, would seldom be chosen. `directions` is (views, accents, features).
    """

    centre: Floats
    directions: Floats

    @classmethod
    def fit(cls, groups: SpeakersByAccent) -> Self:
        own = [np.stack([speech.departure for speech in speakers]) for speakers in groups]
        scale = np.concatenate(own).std(axis=0) + 1e-6
        means = np.stack([rows.mean(axis=0) for rows in own])
        centre = means.mean(axis=0)
        spread = np.concatenate([rows - mean for rows, mean in zip(own, means, strict=True)]) / scale
        directions = []
        for layers in range(1, len(LAYERS) + 1):
            width = layers * WIDTH
            for shrinkage in _SHRINKAGES:
                found = _shrinkage_lda(((means - centre) / scale)[:, :width], spread[:, :width], shrinkage)
                directions.append(np.pad(found, ((0, 0), (0, len(scale) - width))) / scale)
        return cls(centre, np.stack(directions).astype(np.float32))

    @classmethod
    def from_arrays(cls, arrays: Arrays) -> Self:
        return cls(arrays["centre"], arrays["directions"])

    def to_arrays(self) -> Arrays:
        return {"centre": self.centre, "directions": self.directions}

    def scores(self, speech: SpeakerFeatures) -> Floats:
        return self.directions @ (speech.departure - self.centre)


@dataclass(frozen=True)
class CepstralClassifier:
    """A mixture for each accent over the cepstra (eq. 4.35)."""

    mixtures: GmmBank

    @classmethod
    def fit(cls, groups: SpeakersByAccent) -> Self:
        return cls(
            GmmBank.of(_fit_gmm_ubm(_balanced_frames(groups, lambda speech: speech.cepstra), _COMPONENTS))
        )

    @classmethod
    def from_arrays(cls, arrays: Arrays) -> Self:
        return cls(GmmBank.from_arrays(arrays))

    def to_arrays(self) -> Arrays:
        return self.mixtures.to_arrays()

    def scores(self, speech: SpeakerFeatures) -> Floats:
        return _normalised_scores(self.mixtures.log_likelihoods(speech.cepstra), speech)[None]


@dataclass(frozen=True)
class HldaClassifier:
    """The same over each frame and its two neighbours, reduced by HLDA."""

    projection: Floats
    mixtures: GmmBank

    @classmethod
    def fit(cls, groups: SpeakersByAccent) -> Self:
        frames = _balanced_frames(groups, _spliced_cepstra)
        projection = hlda(frames, _HLDA_DIMENSIONS)
        return cls(projection, GmmBank.of(_fit_gmm_ubm([own @ projection for own in frames], _COMPONENTS)))

    @classmethod
    def from_arrays(cls, arrays: Arrays) -> Self:
        return cls(arrays["projection"], GmmBank.from_arrays(arrays))

    def to_arrays(self) -> Arrays:
        return {"projection": self.projection, **self.mixtures.to_arrays()}

    def scores(self, speech: SpeakerFeatures) -> Floats:
        return _normalised_scores(
            self.mixtures.log_likelihoods(_spliced_cepstra(speech) @ self.projection), speech
        )[None]


class VowelClassifier(CepstralClassifier):
    """A mixture for each vowel of each accent (eq. 4.41). Each vowel is a view, so each gets a weight."""

    @classmethod
    def fit(cls, groups: SpeakersByAccent) -> Self:
        mixtures = []
        for code in _VOWEL_CODES:
            own = [np.concatenate([each.cepstra[each.codes == code] for each in group]) for group in groups]
            most = int(np.median([len(frames) for frames in own]))
            mixtures += _fit_gmm_ubm([_subsample(frames, most) for frames in own], _VOWEL_COMPONENTS)
        return cls(GmmBank.of(mixtures))

    def scores(self, speech: SpeakerFeatures) -> Floats:
        rows = np.arange(len(self.mixtures.sizes)).reshape(len(_VOWEL_CODES), -1)
        return np.stack(
            [
                _normalised_scores(
                    self.mixtures.log_likelihoods(speech.cepstra[speech.codes == code], own), speech
                )
                for code, own in zip(_VOWEL_CODES, rows, strict=True)
            ]
        )


CLASSIFIERS: Mapping[ClassifierKind, type[AccentClassifier]] = {
    ClassifierKind.ENCODER: EncoderClassifier,
    ClassifierKind.CEPSTRA: CepstralClassifier,
    ClassifierKind.HLDA: HldaClassifier,
    ClassifierKind.VOWELS: VowelClassifier,
}


def _shrinkage_lda(means: Floats, spread: Floats, shrinkage: float) -> Floats:
    """Each mean over the shrunken covariance of `spread`, solved among speakers, as they are the fewer."""
    gram = (spread @ spread.T).astype(np.float64)
    gram += (shrinkage * np.trace(gram) / len(gram) + 1e-6) * np.eye(len(gram))
    found = means - np.linalg.solve(gram, spread @ means.T).T @ spread
    directions: Floats = found / np.sqrt((found * means).sum(axis=1, keepdims=True).clip(1e-9))
    return directions


def _spliced_cepstra(speech: SpeakerFeatures) -> Frames:
    frames = speech.cepstra
    return np.concatenate([np.roll(frames, 1, axis=0), frames, np.roll(frames, -1, axis=0)], axis=1)


def _balanced_frames(groups: SpeakersByAccent, features: Callable[[SpeakerFeatures], Frames]) -> list[Frames]:
    return [
        np.concatenate(
            [_subsample(features(speech), -(-_MOST_FRAMES // len(speakers))) for speech in speakers]
        )
        for speakers in groups
    ]


def _subsample(frames: Frames, most: int) -> Frames:
    return frames if len(frames) <= most else frames[np.linspace(0, len(frames) - 1, most).astype(int)]


def _fit_gmm_ubm(accents: Sequence[Frames], components: int) -> list[DiagonalGmm]:
    """Each accent's mixture is adapted from one of them all, as a few speakers cannot fill a whole one."""
    everyone = _subsample(np.concatenate(accents), 150 * components)
    if not len(everyone):
        everyone = np.zeros((1, everyone.shape[1]), np.float32)
    shared = DiagonalGmm.fit(everyone, max(1, min(components, len(everyone) // 20)))
    return [shared.adapted(frames) for frames in accents]


def _normalised_scores(log_likelihoods: Floats, speech: SpeakerFeatures) -> Floats:
    totals = log_likelihoods.sum(axis=0)
    scores: Floats = (totals - totals.mean()) / max(len(speech.codes), 1)
    return scores
