"""The accent classifiers on the Speech Accent Archive, in folds of speakers with all tuning inside them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from engine.accent.fitting import AccentSpeaker, assign_folds, balanced_accuracy, train
from engine.accent.kinds import ClassifierKind
from engine.accent.model import AccentPrediction
from engine.accent.speaker_features import SpeakerFeatures
from engine.evaluation.figures import Column, Figure, bootstrap_figure, mean
from engine.training.accent.archive import HALVES, STARTER_ACCENTS

_FOLDS = 5
_BINS = 5

ACROSS_HALVES = (HALVES, HALVES[::-1])
"""Pairs of the clips that a model learns from, and those that it is tried on."""
WHOLE_PARAGRAPH = ((slice(None), slice(None)),)


@dataclass(frozen=True)
class HeldOutPrediction:
    speaker: AccentSpeaker
    guess: AccentPrediction

    @property
    def likeliest(self) -> str:
        return next(iter(self.guess.probabilities))


def cross_validate(
    speakers: Sequence[AccentSpeaker], kinds: Sequence[ClassifierKind], splits: Sequence[tuple[slice, slice]]
) -> Mapping[ClassifierKind, list[HeldOutPrediction]]:
    """What models say of speakers that they have not met. An unknown accent is wholly in one fold."""
    classes = [[each for each in speakers if each.accent == accent] for accent in STARTER_ACCENTS]
    folds = assign_folds(
        [*classes, [each for each in speakers if each.accent not in STARTER_ACCENTS]], _FOLDS
    )
    trials: dict[ClassifierKind, list[HeldOutPrediction]] = {kind: [] for kind in kinds}
    for learned, tried in splits:
        teachers = {each: AccentSpeaker(each.accent, each.recordings[learned]) for each in speakers}
        for fold in range(_FOLDS):
            models = train(
                [teachers[each] for each in speakers if folds[each] != fold], kinds, STARTER_ACCENTS
            )
            for speaker in (each for each in speakers if folds[each] == fold):
                speech = SpeakerFeatures([trace for _, trace in speaker.recordings[tried]])
                for kind, (model, _) in models.items():
                    trials[kind].append(HeldOutPrediction(speaker, model.predict(speech)))
    return trials


def accuracy_figure(kind: ClassifierKind, trials: Sequence[HeldOutPrediction], data: str) -> Figure:
    known = _known_accents(trials)
    truth, guessed = [each.speaker.accent for each in known], [each.likeliest for each in known]
    name = f"Seven accents, balanced accuracy: {kind.label}"
    return bootstrap_figure(name, data, balanced_accuracy, _speakers(known), truth, guessed, unit="percent")


def open_set_figures(trials: Sequence[HeldOutPrediction], data: str) -> Iterator[Figure]:
    known = _known_accents(trials)
    answered = [each for each in known if each.guess.accent]
    unknown = [each for each in trials if each.speaker.accent not in STARTER_ACCENTS]
    for name, among, hits in (
        ("Speakers of the seven who get an answer", known, [bool(each.guess.accent) for each in known]),
        ("Accuracy where it answers", answered, [each.likeliest == each.speaker.accent for each in answered]),
        (
            "Speakers of other first languages who get “unsure”",
            unknown,
            [not each.guess.accent for each in unknown],
        ),
    ):
        yield bootstrap_figure(name, data, mean, _speakers(among), hits, unit="percent")
    yield bootstrap_figure(
        "Calibration error of the likeliest accent",
        data,
        calibration_error,
        _speakers(known),
        [each.guess.probabilities[each.likeliest] for each in known],
        [each.likeliest == each.speaker.accent for each in known],
        [each.speaker.accent for each in known],
        unit="percent",
    )


def calibration_error(chances: Column, right: Column, accents: Column) -> float:
    """How far the stated chance is from the share that is right, in bins. Accents weigh the same."""
    _, classes, sizes = np.unique(accents, return_inverse=True, return_counts=True)
    bins = np.minimum(chances * _BINS, _BINS - 1).astype(int)
    return float(np.abs(np.bincount(bins, (chances - right) / sizes[classes])).sum() / len(sizes))


def _known_accents(trials: Sequence[HeldOutPrediction]) -> list[HeldOutPrediction]:
    return [each for each in trials if each.speaker.accent in STARTER_ACCENTS]


def _speakers(trials: Sequence[HeldOutPrediction]) -> list[AccentSpeaker]:
    return [each.speaker for each in trials]
