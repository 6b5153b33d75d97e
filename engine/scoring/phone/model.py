"""The scoring model: networks that predict human ratings and detect mispronounced phones."""

from dataclasses import dataclass
from pathlib import Path

from engine.acoustic.runtime import open_model
from engine.arrays import Floats
from engine.scoring.phone.features import PhoneFeatures

SCORING_MODEL_FILE = "rater.onnx"


@dataclass(frozen=True)
class Predictions:
    """Predicted ratings from 0 to 1, and each phone's log-odds of being substituted or deleted.

    `sentence` holds the overall, accuracy, fluency and prosody ratings.
    """

    phones: Floats
    words: Floats
    sentence: Floats


class ScoringModel:
    """Runs the rater, which predicts the ratings that experts would give an English reading."""

    def __init__(self, weights: Path) -> None:
        self._session = open_model(weights / SCORING_MODEL_FILE, threads=1)

    def predict(self, features: PhoneFeatures) -> Predictions:
        return Predictions(*self._session.run(None, vars(features)))
