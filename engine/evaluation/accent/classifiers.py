"""Speaker-disjoint cross-validation of the accent classifiers on the Speech Accent Archive.

All tuning happens inside the training folds.
"""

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
"""(training clips, test clips) pairs in which the test text is unseen."""
WHOLE_PARAGRAPH = ((slice(None), slice(None)),)


@dataclass(frozen=True)
class HeldOutPrediction:
    """A prediction for a speaker who was not in the model's training folds."""

    speaker: AccentSpeaker
    output: AccentPrediction

    @property
    def top_accent(self) -> str:
        return next(iter(self.output.probabilities))


def cross_validate(
    speakers: Sequence[AccentSpeaker],
    kinds: Sequence[ClassifierKind],
    splits: Sequence[tuple[slice, slice]],
    added: Sequence[AccentSpeaker] = (),
) -> Mapping[ClassifierKind, list[HeldOutPrediction]]:
    """Out-of-fold predictions of each classifier kind, for each (training clips, test clips) split.

    Speakers of accents outside the starter set are also assigned to folds, to test rejection. The `added`
    speakers are in every training set.
    """
    classes = [[each for each in speakers if each.accent == accent] for accent in STARTER_ACCENTS]
    folds = assign_folds(
        [*classes, [each for each in speakers if each.accent not in STARTER_ACCENTS]], _FOLDS
    )
    predictions: dict[ClassifierKind, list[HeldOutPrediction]] = {kind: [] for kind in kinds}
    for train_clips, test_clips in splits:
        training = {each: AccentSpeaker(each.accent, each.recordings[train_clips]) for each in speakers}
        for fold in range(_FOLDS):
            models = train(
                [*(training[each] for each in speakers if folds[each] != fold), *added],
                kinds,
                STARTER_ACCENTS,
            )
            for speaker in (each for each in speakers if folds[each] == fold):
                speech = SpeakerFeatures([features for _, features in speaker.recordings[test_clips]])
                for kind, (model, _) in models.items():
                    predictions[kind].append(HeldOutPrediction(speaker, model.predict(speech)))
    return predictions


def accuracy_figure(kind: ClassifierKind, predictions: Sequence[HeldOutPrediction], data: str) -> Figure:
    """Closed-set balanced accuracy over the starter accents."""
    known = _known_accents(predictions)
    truth, predicted = [each.speaker.accent for each in known], [each.top_accent for each in known]
    name = f"Balanced accuracy over the known accents: {kind.label}"
    return bootstrap_figure(name, data, balanced_accuracy, _speakers(known), truth, predicted, unit="percent")


def open_set_figures(predictions: Sequence[HeldOutPrediction], data: str) -> Iterator[Figure]:
    """Coverage, accuracy when answering, rejection of unknown accents, and calibration error."""
    known = _known_accents(predictions)
    answered = [each for each in known if each.output.accent]
    unknown = [each for each in predictions if each.speaker.accent not in STARTER_ACCENTS]
    for name, among, hits in (
        (
            "Speakers of the known accents who get an answer",
            known,
            [bool(each.output.accent) for each in known],
        ),
        (
            "Accuracy where it answers",
            answered,
            [each.top_accent == each.speaker.accent for each in answered],
        ),
        (
            "Speakers of other first languages who get “unsure”",
            unknown,
            [not each.output.accent for each in unknown],
        ),
    ):
        yield bootstrap_figure(name, data, mean, _speakers(among), hits, unit="percent")
    yield bootstrap_figure(
        "Calibration error of the likeliest accent",
        data,
        calibration_error,
        _speakers(known),
        [each.output.probabilities[each.top_accent] for each in known],
        [each.top_accent == each.speaker.accent for each in known],
        [each.speaker.accent for each in known],
        unit="percent",
    )


def calibration_error(confidences: Column, correct: Column, accents: Column) -> float:
    """Expected calibration error (ECE) in equal-width bins, with each accent weighted equally."""
    _, classes, sizes = np.unique(accents, return_inverse=True, return_counts=True)
    bins = np.minimum(confidences * _BINS, _BINS - 1).astype(int)
    return float(np.abs(np.bincount(bins, (confidences - correct) / sizes[classes])).sum() / len(sizes))


def _known_accents(predictions: Sequence[HeldOutPrediction]) -> list[HeldOutPrediction]:
    return [each for each in predictions if each.speaker.accent in STARTER_ACCENTS]


def _speakers(predictions: Sequence[HeldOutPrediction]) -> list[AccentSpeaker]:
    return [each.speaker for each in predictions]
