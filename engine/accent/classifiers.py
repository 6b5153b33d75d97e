"""Accent classifiers: three GMM-UBM systems (Ge 2013, 4.2.5 and 4.2.6), and LDA on encoder features.

Each returns (views, accents) scores, larger for a better fit. A view is one subsystem, such as one vowel's
GMMs; `calibration.py` learns the weights that fuse them.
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
"""For each accent, the pooled features of each of its speakers."""

_SHRINKAGES = (0.5, 3.0)
_COMPONENTS, _VOWEL_COMPONENTS = 64, 4
_HLDA_DIMENSIONS = 20
_MOST_FRAMES = 6000
"""Training frames per accent. More from a large class would make its GMM fit every voice better."""
_VOWEL_CODES = np.flatnonzero(IS_VOWEL)


class AccentClassifier(Protocol):
    """A classifier that is fitted on labelled speakers, stored as arrays, and scores a new speaker."""

    @classmethod
    def fit(cls, by_accent: SpeakersByAccent) -> Self: ...

    @classmethod
    def from_arrays(cls, arrays: Arrays) -> Self: ...

    def to_arrays(self) -> Arrays: ...

    def scores(self, speaker: SpeakerFeatures) -> Floats: ...


@dataclass(frozen=True)
class EncoderClassifier:
    """Shrinkage LDA on the mean encoder residual, with a view for each layer range and shrinkage.

    Every accent's direction is normalised. Otherwise an accent with few speakers, whose mean is mostly noise
    and so lies far out, would seldom be chosen. `directions` is (views, accents, features).
    """

    centre: Floats
    directions: Floats

    @classmethod
    def fit(cls, by_accent: SpeakersByAccent) -> Self:
        per_accent = [np.stack([speaker.departure for speaker in speakers]) for speakers in by_accent]
        scale = np.concatenate(per_accent).std(axis=0) + 1e-6
        means = np.stack([rows.mean(axis=0) for rows in per_accent])
        centre = means.mean(axis=0)
        spread = np.concatenate([rows - mean for rows, mean in zip(per_accent, means, strict=True)]) / scale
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

    def scores(self, speaker: SpeakerFeatures) -> Floats:
        return self.directions @ (speaker.departure - self.centre)


@dataclass(frozen=True)
class CepstralClassifier:
    """GMM-UBM on MFCCs with deltas: one MAP-adapted GMM per accent (eq. 4.35)."""

    mixtures: GmmBank

    @classmethod
    def fit(cls, by_accent: SpeakersByAccent) -> Self:
        return cls(
            GmmBank.of(
                _fit_gmm_ubm(_balanced_frames(by_accent, lambda speaker: speaker.cepstra), _COMPONENTS)
            )
        )

    @classmethod
    def from_arrays(cls, arrays: Arrays) -> Self:
        return cls(GmmBank.from_arrays(arrays))

    def to_arrays(self) -> Arrays:
        return self.mixtures.to_arrays()

    def scores(self, speaker: SpeakerFeatures) -> Floats:
        return _normalised_scores(self.mixtures.log_likelihoods(speaker.cepstra), speaker)[None]


@dataclass(frozen=True)
class HldaClassifier:
    """GMM-UBM on spliced MFCC frames (one of context on each side), projected by HLDA."""

    projection: Floats
    mixtures: GmmBank

    @classmethod
    def fit(cls, by_accent: SpeakersByAccent) -> Self:
        frames = _balanced_frames(by_accent, _spliced_cepstra)
        projection = hlda(frames, _HLDA_DIMENSIONS)
        return cls(projection, GmmBank.of(_fit_gmm_ubm([each @ projection for each in frames], _COMPONENTS)))

    @classmethod
    def from_arrays(cls, arrays: Arrays) -> Self:
        return cls(arrays["projection"], GmmBank.from_arrays(arrays))

    def to_arrays(self) -> Arrays:
        return {"projection": self.projection, **self.mixtures.to_arrays()}

    def scores(self, speaker: SpeakerFeatures) -> Floats:
        return _normalised_scores(
            self.mixtures.log_likelihoods(_spliced_cepstra(speaker) @ self.projection), speaker
        )[None]


class VowelClassifier(CepstralClassifier):
    """GMM-UBM per vowel (eq. 4.41). Each vowel is a view, so each gets its own fusion weight."""

    @classmethod
    def fit(cls, by_accent: SpeakersByAccent) -> Self:
        gmms = []
        for code in _VOWEL_CODES:
            per_accent = [
                np.concatenate([each.cepstra[each.codes == code] for each in group]) for group in by_accent
            ]
            most = int(np.median([len(frames) for frames in per_accent]))
            gmms += _fit_gmm_ubm([_subsample(frames, most) for frames in per_accent], _VOWEL_COMPONENTS)
        return cls(GmmBank.of(gmms))

    def scores(self, speaker: SpeakerFeatures) -> Floats:
        rows = np.arange(len(self.mixtures.sizes)).reshape(len(_VOWEL_CODES), -1)
        return np.stack(
            [
                _normalised_scores(
                    self.mixtures.log_likelihoods(speaker.cepstra[speaker.codes == code], vowel_rows), speaker
                )
                for code, vowel_rows in zip(_VOWEL_CODES, rows, strict=True)
            ]
        )


CLASSIFIERS: Mapping[ClassifierKind, type[AccentClassifier]] = {
    ClassifierKind.ENCODER: EncoderClassifier,
    ClassifierKind.CEPSTRA: CepstralClassifier,
    ClassifierKind.HLDA: HldaClassifier,
    ClassifierKind.VOWELS: VowelClassifier,
}


def _shrinkage_lda(means: Floats, spread: Floats, shrinkage: float) -> Floats:
    """Normalised LDA directions (classes, features) from class `means` and within-class `spread` rows.

    The regularised covariance is inverted through the speakers' Gram matrix, as speakers are fewer than
    features.
    """
    gram = (spread @ spread.T).astype(np.float64)
    gram += (shrinkage * np.trace(gram) / len(gram) + 1e-6) * np.eye(len(gram))
    found = means - np.linalg.solve(gram, spread @ means.T).T @ spread
    directions: Floats = found / np.sqrt((found * means).sum(axis=1, keepdims=True).clip(1e-9))
    return directions


def _spliced_cepstra(speaker: SpeakerFeatures) -> Frames:
    """Each frame joined with the one before and the one after: (frames, 3 * features)."""
    frames = speaker.cepstra
    return np.concatenate([np.roll(frames, 1, axis=0), frames, np.roll(frames, -1, axis=0)], axis=1)


def _balanced_frames(
    by_accent: SpeakersByAccent, features: Callable[[SpeakerFeatures], Frames]
) -> list[Frames]:
    """About `_MOST_FRAMES` frames for each accent, shared evenly among its speakers."""
    return [
        np.concatenate(
            [_subsample(features(speaker), -(-_MOST_FRAMES // len(speakers))) for speaker in speakers]
        )
        for speakers in by_accent
    ]


def _subsample(frames: Frames, most: int) -> Frames:
    """At most `most` evenly spaced frames."""
    return frames if len(frames) <= most else frames[np.linspace(0, len(frames) - 1, most).astype(int)]


def _fit_gmm_ubm(accents: Sequence[Frames], components: int) -> list[DiagonalGmm]:
    """One GMM per accent, MAP-adapted from a universal background model (UBM) of all accents.

    A few speakers have too little speech to train a GMM from scratch.
    """
    pooled = _subsample(np.concatenate(accents), 150 * components)
    if not len(pooled):
        pooled = np.zeros((1, pooled.shape[1]), np.float32)
    ubm = DiagonalGmm.fit(pooled, max(1, min(components, len(pooled) // 20)))
    return [ubm.adapted(frames) for frames in accents]


def _normalised_scores(log_likelihoods: Floats, speaker: SpeakerFeatures) -> Floats:
    """Each accent's log-likelihood less the mean over accents, per frame of speech."""
    totals = log_likelihoods.sum(axis=0)
    scores: Floats = (totals - totals.mean()) / max(len(speaker.codes), 1)
    return scores
