"""Trains accent models, and cross-validates them on speakers and texts that they have not met."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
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
"""Of one accent, for it to be learned."""
_FOLDS = 4
_TARGET_PRECISION = 0.9
_TARGET_UNKNOWN_REJECTION = 0.6


@dataclass(frozen=True, eq=False)
class AccentSpeaker:
    """`recordings` holds (text, trace) in the order that they were made. A text is "" where it is unknown."""

    accent: str
    recordings: Sequence[tuple[str, AccentFeatures]]

    @cached_property
    def speech(self) -> SpeakerFeatures:
        return SpeakerFeatures([trace for _, trace in self.recordings])


@dataclass(frozen=True)
class CrossValidationReport:
    """How a model did on its own speakers, each time with that speaker held out.

    `confusions` has a row for each of `accents`, and one more for all other first languages. Its columns are
    the accents that were named, then "unsure". It counts trials: where `texts_apart`, each speaker has two,
    one for each half of the texts, with the model trained on the other half. `balanced_accuracy` is that of
    the likeliest accent, as if the model always answered.
    """

    accents: tuple[str, ...]
    speakers: tuple[int, ...]
    confusions: tuple[tuple[int, ...], ...]
    balanced_accuracy: float
    texts_apart: bool

    @property
    def answered(self) -> float:
        known = np.array(self.confusions)[:-1]
        return float(known[:, :-1].sum() / known.sum())

    @property
    def right_when_answering(self) -> float | None:
        named = np.array(self.confusions)[:-1, :-1]
        return float(np.trace(named) / named.sum()) if named.any() else None


@dataclass(frozen=True)
class _FoldSplit:
    """The speakers that a classifier learns from, by class, and the (class, speech) that it is tried on."""

    fold: int
    groups: list[list[SpeakerFeatures]]
    cases: list[tuple[int, SpeakerFeatures]]


def learnable_accents(counts: Mapping[str, int]) -> list[str]:
    """The accents with speakers enough. Raises `SayableError` unless there are two."""
    accents = sorted(accent for accent, count in counts.items() if count >= FEWEST_SPEAKERS)
    if len(accents) < 2:
        found = ", ".join(f"{accent.title()} {count}" for accent, count in Counter(counts).most_common(8))
        raise SayableError(
            f"Training needs two first languages with {FEWEST_SPEAKERS} speakers each, and "
            f"{LEAST_SECONDS:g} seconds of speech from each speaker. Speakers so far: {found or 'none'}."
        )
    return accents


def train(
    speakers: Sequence[AccentSpeaker], kinds: Sequence[ClassifierKind], accents: Sequence[str] | None = None
) -> dict[ClassifierKind, tuple[AccentModel, CrossValidationReport]]:
    """A model of each of `kinds`, for `accents` or for all that are `learnable_accents`.

    Speakers of any other accent, if there are enough, teach it when to be unsure.
    """
    speakers = [each for each in speakers if each.speech.seconds >= LEAST_SECONDS]
    counts = Counter(each.accent for each in speakers)
    known = tuple(learnable_accents({name: counts[name] for name in accents or counts}))
    classes = [[each for each in speakers if each.accent == accent] for accent in known]
    others = [each for each in speakers if each.accent not in known]
    if has_unknown := len(others) >= FEWEST_SPEAKERS:
        classes.append(others)
    trials = list(_fold_splits(classes, halves=_split_by_text(classes)))
    folds, labels, seconds = (
        np.array(column)
        for column in zip(
            *((trial.fold, label, speech.seconds) for trial in trials for label, speech in trial.cases),
            strict=True,
        )
    )
    parts = {part for kind in kinds for part in kind.parts}
    held_out = {part: _held_out_scores(part, trials) for part in parts}
    fitted = {
        part: CLASSIFIERS[part].fit([[each.speech for each in own] for own in classes]) for part in parts
    }
    space, trained = speakers[0].recordings[0][1].space, {}
    for kind in kinds:
        scores = np.concatenate([held_out[part] for part in kind.parts], axis=1)
        chances = np.zeros((len(labels), len(classes)), np.float32)
        for out in (folds == fold for fold in range(_FOLDS)):
            calibration = ScoreCalibration.fit(
                scores[~out], seconds[~out], labels[~out], has_unknown=has_unknown
            )
            chances[out] = calibration.probabilities(scores[out], seconds[out])
        threshold = _rejection_threshold(chances[:, : len(known)], labels)
        calibration = ScoreCalibration.fit(scores, seconds, labels, has_unknown=has_unknown)
        classifiers = {part: fitted[part] for part in kind.parts}
        trained[kind] = (
            AccentModel(kind, known, space, classifiers, calibration, threshold),
            CrossValidationReport(
                known,
                (*(counts[accent] for accent in known), len(others) * has_unknown),
                _confusion_matrix(chances[:, : len(known)], labels, threshold),
                balanced_accuracy(
                    labels[labels < len(known)], chances[labels < len(known), : len(known)].argmax(1)
                ),
                texts_apart=len(trials) > _FOLDS,
            ),
        )
    return trained


def balanced_accuracy(truth: Integers, guessed: Integers) -> float:
    return float(np.mean([np.mean(guessed[truth == label] == label) for label in np.unique(truth)]))


def assign_folds(classes: Sequence[Sequence[AccentSpeaker]], folds: int) -> dict[AccentSpeaker, int]:
    """A fold for each speaker, with each class spread evenly.

    In a class of many accents, each accent stays in one fold, so that it is unknown when it is tried.
    """
    dealt: dict[AccentSpeaker, int] = {}
    for speakers in classes:
        sizes = Counter(each.accent for each in speakers)
        if len(sizes) < folds:
            dealt |= {each: (len(dealt) + place) % folds for place, each in enumerate(speakers)}
            continue
        filled = np.zeros(folds)
        for accent, size in sizes.most_common():
            dealt |= {each: int(filled.argmin()) for each in speakers if each.accent == accent}
            filled[filled.argmin()] += size
    return dealt


def _split_by_text(
    classes: Sequence[Sequence[AccentSpeaker]],
) -> dict[AccentSpeaker, list[SpeakerFeatures]] | None:
    """Each speaker's speech on either half of the texts. None unless nearly everyone has read from both."""
    everyone = [each for speakers in classes for each in speakers]
    readers = Counter(
        text for each in everyone for text in dict.fromkeys(text for text, _ in each.recordings)
    )
    sides = {text: place % 2 for place, (text, _) in enumerate(readers.most_common())}
    halves = {}
    for speaker in everyone:
        own = [[trace for text, trace in speaker.recordings if sides[text] == side] for side in (0, 1)]
        if all(own):
            halves[speaker] = [SpeakerFeatures(traces) for traces in own]
    enough = (sum(each in halves for each in own) >= max(_FOLDS, 0.75 * len(own)) for own in classes)
    return halves if all(enough) else None


def _fold_splits(
    classes: Sequence[Sequence[AccentSpeaker]],
    halves: Mapping[AccentSpeaker, Sequence[SpeakerFeatures]] | None,
) -> Iterator[_FoldSplit]:
    speeches = halves or {each: [each.speech] for speakers in classes for each in speakers}
    classes = [[each for each in speakers if each in speeches] for speakers in classes]
    dealt = assign_folds(classes, _FOLDS)
    for fold in range(_FOLDS):
        for learned, tried in ((0, 1), (1, 0)) if halves else ((0, 0),):
            yield _FoldSplit(
                fold,
                [[speeches[each][learned] for each in own if dealt[each] != fold] for own in classes],
                [
                    (label, speeches[each][tried])
                    for label, own in enumerate(classes)
                    for each in own
                    if dealt[each] == fold
                ],
            )


def _held_out_scores(part: ClassifierKind, trials: Sequence[_FoldSplit]) -> Floats:
    scores = []
    for trial in trials:
        classifier = CLASSIFIERS[part].fit(trial.groups)
        scores += [classifier.scores(speech) for _, speech in trial.cases]
    return np.stack(scores)


def _rejection_threshold(chances: Floats, labels: Integers) -> float:
    """The lowest at which enough answers are right and enough unknown accents get none. Over 1 if none is."""
    sureness, right, known = chances.max(axis=1), chances.argmax(axis=1) == labels, labels < chances.shape[1]
    for threshold in np.sort(sureness).tolist():
        answered = sureness >= threshold
        accurate = (answered & right).sum() >= max(_TARGET_PRECISION * (answered & known).sum(), 1)
        if accurate and (~answered & ~known).sum() >= _TARGET_UNKNOWN_REJECTION * (~known).sum():
            return float(threshold)
    return 2.0


def _confusion_matrix(chances: Floats, labels: Integers, threshold: float) -> tuple[tuple[int, ...], ...]:
    unsure = chances.shape[1]
    counts = np.zeros((unsure + 1, unsure + 1), np.int64)
    np.add.at(counts, (labels, np.where(chances.max(axis=1) >= threshold, chances.argmax(axis=1), unsure)), 1)
    return tuple(map(tuple, counts.tolist()))
