"""Training of accent models, with cross-validation on unseen speakers and, where possible, unseen texts."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.accent.calibration import ScoreCalibration
from engine.accent.classifiers import CLASSIFIERS
from engine.accent.features import AccentFeatures
from engine.accent.kinds import ClassifierKind
from engine.accent.model import LEAST_SECONDS, AccentModel
from engine.accent.speaker_features import SpeakerFeatures
from engine.arrays import Floats, Integers
from engine.errors import SayableError

FEWEST_SPEAKERS = 5
"""The fewest speakers with which an accent becomes a class."""
_FOLDS = 4
_TARGET_PRECISION = 0.9
"""The share of answers about known accents that must be right."""
_TARGET_UNKNOWN_REJECTION = 0.6
"""The share of speakers with other accents who must get no answer."""


@dataclass(frozen=True, eq=False)
class AccentSpeaker:
    """A speaker with an accent label, and their (text, features) in time order. An unknown text is ""."""

    accent: str
    recordings: Sequence[tuple[str, AccentFeatures]]

    @cached_property
    def speech(self) -> SpeakerFeatures:
        """The speaker's recordings, pooled."""
        return SpeakerFeatures([utterance for _, utterance in self.recordings])


@dataclass(frozen=True)
class CrossValidationReport:
    """Out-of-fold results of an accent model. The field names are stored in the database.

    `confusions` is the confusion matrix: a row for each of `accents` and one for all other first languages,
    and a column for each of `accents` and one for "unsure". Where `texts_apart`, each speaker counts twice:
    once for each half of the texts, with the model trained on the other half. `balanced_accuracy` is that of
    the likeliest accent, without rejection.
    """

    accents: tuple[str, ...]
    speakers: tuple[int, ...]
    confusions: tuple[tuple[int, ...], ...]
    balanced_accuracy: float
    texts_apart: bool

    @property
    def answered(self) -> float:
        """Coverage: the share of known-accent cases that were not rejected."""
        known = np.array(self.confusions)[:-1]
        return float(known[:, :-1].sum() / known.sum())

    @property
    def right_when_answering(self) -> float | None:
        """Accuracy on the known-accent cases that were not rejected, or None if all were."""
        named = np.array(self.confusions)[:-1, :-1]
        return float(np.trace(named) / named.sum()) if named.any() else None


@dataclass(frozen=True)
class _FoldSplit:
    """One cross-validation split: training speakers by class, and test cases as (class, features)."""

    fold: int
    train: list[list[SpeakerFeatures]]
    test: list[tuple[int, SpeakerFeatures]]


def learnable_accents(counts: Mapping[str, int]) -> list[str]:
    """The accents that have enough speakers. Raises `SayableError` if there are fewer than two."""
    accents = sorted(accent for accent, count in counts.items() if count >= FEWEST_SPEAKERS)
    if len(accents) < 2:
        found = ", ".join(f"{accent.title()} {count}" for accent, count in Counter(counts).most_common(8))
        raise SayableError(
            f"Training needs two first languages with {FEWEST_SPEAKERS} speakers each, and "
            f"{LEAST_SECONDS:g} seconds of speech from each speaker. Speakers so far: {found or 'none'}."
        )
    return accents


def train(
    speakers: Sequence[AccentSpeaker],
    kinds: Sequence[ClassifierKind],
    accents: Sequence[str] | None = None,
    *,
    progress: Callable[[float], None] = lambda _: None,
) -> dict[ClassifierKind, tuple[AccentModel, CrossValidationReport]]:
    """A model of each of `kinds` with its cross-validation, for `accents` or all `learnable_accents`.

    Speakers of any other accent, if there are enough, form an "unknown" class that trains rejection.
    `progress` is called before each fit, with the share of that classifier's fits that are done.
    """
    speakers = [each for each in speakers if each.speech.seconds >= LEAST_SECONDS]
    counts = Counter(each.accent for each in speakers)
    known = tuple(learnable_accents({name: counts[name] for name in accents or counts}))
    classes = [[each for each in speakers if each.accent == accent] for accent in known]
    others = [each for each in speakers if each.accent not in known]
    if has_unknown := len(others) >= FEWEST_SPEAKERS:
        classes.append(others)
    splits = list(_fold_splits(classes, halves=_split_by_text(classes)))
    folds, labels, seconds = (
        np.array(column)
        for column in zip(
            *((split.fold, label, features.seconds) for split in splits for label, features in split.test),
            strict=True,
        )
    )
    parts = {part for kind in kinds for part in kind.parts}
    held_out = {part: _held_out_scores(part, splits, progress) for part in parts}
    fitted = {
        part: CLASSIFIERS[part].fit([[each.speech for each in own] for own in classes]) for part in parts
    }
    space, trained = speakers[0].recordings[0][1].space, {}
    for kind in kinds:
        scores = np.concatenate([held_out[part] for part in kind.parts], axis=1)
        posteriors = np.zeros((len(labels), len(classes)), np.float32)
        for in_fold in (folds == fold for fold in range(_FOLDS)):
            calibration = ScoreCalibration.fit(
                scores[~in_fold], seconds[~in_fold], labels[~in_fold], has_unknown=has_unknown
            )
            posteriors[in_fold] = calibration.probabilities(scores[in_fold], seconds[in_fold])
        threshold = _rejection_threshold(posteriors[:, : len(known)], labels)
        calibration = ScoreCalibration.fit(scores, seconds, labels, has_unknown=has_unknown)
        classifiers = {part: fitted[part] for part in kind.parts}
        trained[kind] = (
            AccentModel(kind, known, space, classifiers, calibration, threshold),
            CrossValidationReport(
                known,
                (*(counts[accent] for accent in known), len(others) * has_unknown),
                _confusion_matrix(posteriors[:, : len(known)], labels, threshold),
                balanced_accuracy(
                    labels[labels < len(known)], posteriors[labels < len(known), : len(known)].argmax(1)
                ),
                texts_apart=len(splits) > _FOLDS,
            ),
        )
    return trained


def balanced_accuracy(truth: Integers, predicted: Integers) -> float:
    """The mean of the classes' recalls."""
    return float(np.mean([np.mean(predicted[truth == label] == label) for label in np.unique(truth)]))


def assign_folds(classes: Sequence[Sequence[AccentSpeaker]], folds: int) -> dict[AccentSpeaker, int]:
    """A fold number for each speaker, stratified by class.

    In the unknown class, each accent stays within one fold, so that it is unseen when it is tested.
    """
    fold_of: dict[AccentSpeaker, int] = {}
    for speakers in classes:
        sizes = Counter(each.accent for each in speakers)
        if len(sizes) < folds:
            fold_of |= {each: (len(fold_of) + place) % folds for place, each in enumerate(speakers)}
            continue
        filled = np.zeros(folds)
        for accent, size in sizes.most_common():
            fold_of |= {each: int(filled.argmin()) for each in speakers if each.accent == accent}
            filled[filled.argmin()] += size
    return fold_of


def _split_by_text(
    classes: Sequence[Sequence[AccentSpeaker]],
) -> dict[AccentSpeaker, list[SpeakerFeatures]] | None:
    """Each speaker's features on two disjoint sets of texts, or None if too few speakers read from both."""
    everyone = [each for speakers in classes for each in speakers]
    readers = Counter(
        text for each in everyone for text in dict.fromkeys(text for text, _ in each.recordings)
    )
    sides = {text: place % 2 for place, (text, _) in enumerate(readers.most_common())}
    halves = {}
    for speaker in everyone:
        own = [
            [utterance for text, utterance in speaker.recordings if sides[text] == side] for side in (0, 1)
        ]
        if all(own):
            halves[speaker] = [SpeakerFeatures(utterances) for utterances in own]
    enough = (sum(each in halves for each in own) >= max(_FOLDS, 0.75 * len(own)) for own in classes)
    return halves if all(enough) else None


def _fold_splits(
    classes: Sequence[Sequence[AccentSpeaker]],
    halves: Mapping[AccentSpeaker, Sequence[SpeakerFeatures]] | None,
) -> Iterator[_FoldSplit]:
    """The split of each fold. With `halves` there are two, each training and testing on different texts."""
    features_of = halves or {each: [each.speech] for speakers in classes for each in speakers}
    classes = [[each for each in speakers if each in features_of] for speakers in classes]
    fold_of = assign_folds(classes, _FOLDS)
    for fold in range(_FOLDS):
        for train_half, test_half in ((0, 1), (1, 0)) if halves else ((0, 0),):
            yield _FoldSplit(
                fold,
                [[features_of[each][train_half] for each in own if fold_of[each] != fold] for own in classes],
                [
                    (label, features_of[each][test_half])
                    for label, own in enumerate(classes)
                    for each in own
                    if fold_of[each] == fold
                ],
            )


def _held_out_scores(
    part: ClassifierKind, splits: Sequence[_FoldSplit], progress: Callable[[float], None]
) -> Floats:
    """Out-of-fold scores (cases, views, classes) of one classifier."""
    scores = []
    for done, split in enumerate(splits):
        progress(done / len(splits))
        classifier = CLASSIFIERS[part].fit(split.train)
        scores += [classifier.scores(features) for _, features in split.test]
    return np.stack(scores)


def _rejection_threshold(posteriors: Floats, labels: Integers) -> float:
    """The lowest posterior threshold that meets both targets, or 2 (reject everything) if none does."""
    confidence, right, known = (
        posteriors.max(axis=1),
        posteriors.argmax(axis=1) == labels,
        labels < posteriors.shape[1],
    )
    for threshold in np.sort(confidence).tolist():
        answered = confidence >= threshold
        accurate = (answered & right).sum() >= max(_TARGET_PRECISION * (answered & known).sum(), 1)
        if accurate and (~answered & ~known).sum() >= _TARGET_UNKNOWN_REJECTION * (~known).sum():
            return float(threshold)
    return 2.0


def _confusion_matrix(posteriors: Floats, labels: Integers, threshold: float) -> tuple[tuple[int, ...], ...]:
    """Counts of (true class, predicted class). The last column holds the rejected cases."""
    rejected = posteriors.shape[1]
    counts = np.zeros((rejected + 1, rejected + 1), np.int64)
    np.add.at(
        counts,
        (labels, np.where(posteriors.max(axis=1) >= threshold, posteriors.argmax(axis=1), rejected)),
        1,
    )
    return tuple(map(tuple, counts.tolist()))
