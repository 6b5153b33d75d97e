"""A trained accent model: prediction with rejection, and its stored form."""

import json
import zipfile
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np

from engine.accent.calibration import ScoreCalibration
from engine.accent.classifiers import CLASSIFIERS, AccentClassifier
from engine.accent.kinds import ClassifierKind
from engine.accent.speaker_features import SpeakerFeatures
from engine.errors import ModelError
from engine.weights import array_group, flatten_groups, pack_arrays, unpack_arrays

STARTER_FILE = Path("accent") / "starter.npz"
LEAST_SECONDS = 5.0
"""The least speech, not counting pauses, for which a model gives an answer."""


@dataclass(frozen=True)
class AccentPrediction:
    """A predicted accent, or None with the reason for the rejection in `doubt`.

    `probabilities` are the posteriors given that the accent is one of the model's, the likeliest first.
    """

    accent: str | None
    probabilities: Mapping[str, float]
    doubt: Literal["little_speech", "no_clear_match"] | None = None


@dataclass(frozen=True)
class AccentModel:
    """Accent classifiers, their calibration, and the posterior `threshold` below which it rejects.

    The threshold applies to posteriors that include the unknown class. `space` is the version of the
    `PhoneSpace` whose features the model was trained on.
    """

    kind: ClassifierKind
    accents: tuple[str, ...]
    space: str
    classifiers: Mapping[ClassifierKind, AccentClassifier]
    calibration: ScoreCalibration
    threshold: float

    def predict(self, speaker: SpeakerFeatures) -> AccentPrediction:
        """Classify one speaker from their pooled recordings."""
        scores = np.concatenate([self.classifiers[part].scores(speaker) for part in self.kind.parts])
        with_unknown = self.calibration.probabilities(scores.astype(np.float64), speaker.seconds)
        posteriors = with_unknown[: len(self.accents)]
        order = np.argsort(-posteriors, kind="stable").tolist()
        probabilities = {self.accents[index]: float(posteriors[index] / posteriors.sum()) for index in order}
        if speaker.seconds < LEAST_SECONDS:
            return AccentPrediction(None, probabilities, "little_speech")
        if posteriors.max() < self.threshold:
            return AccentPrediction(None, probabilities, "no_clear_match")
        return AccentPrediction(self.accents[order[0]], probabilities)

    def to_bytes(self) -> bytes:
        header = {
            "kind": self.kind,
            "accents": self.accents,
            "space": self.space,
            "threshold": self.threshold,
        }
        groups = {str(part): classifier.to_arrays() for part, classifier in self.classifiers.items()}
        arrays = flatten_groups({**groups, "calibration": vars(self.calibration)})
        return pack_arrays({"header": json.dumps(header), **arrays})

    @classmethod
    def from_bytes(cls, content: bytes) -> "AccentModel":
        """Load what `to_bytes` wrote. Raises `ModelError` if it is damaged."""
        try:
            arrays = unpack_arrays(content)
            header = json.loads(str(arrays["header"]))
            kind = ClassifierKind(header["kind"])
            classifiers = {
                part: CLASSIFIERS[part].from_arrays(array_group(arrays, part)) for part in kind.parts
            }
            calibration = ScoreCalibration(**array_group(arrays, "calibration"))
            accents = tuple(header["accents"])
            return cls(kind, accents, header["space"], classifiers, calibration, header["threshold"])
        except (EOFError, KeyError, TypeError, ValueError, zipfile.BadZipFile) as error:
            raise ModelError("The accent model is damaged. Train it again, or reinstall Sayable.") from error


def starter_model(weights: Path) -> AccentModel | None:
    """The shipped accent model, or None where a user whom its licence does not suit has removed it."""
    path = weights / STARTER_FILE
    return AccentModel.from_bytes(path.read_bytes()) if path.is_file() else None
