"""Runs the phone scorer's networks, which answer two questions: how accented, and was it another sound."""

from dataclasses import dataclass
from pathlib import Path

from engine.acoustic.runtime import open_model
from engine.arrays import Floats
from engine.scoring.phone.features import PhoneFeatures

SCORING_MODEL_FILE = "marker.onnx"


@dataclass(frozen=True)
class Predictions:
    """What experts would give, from 0 to 1, and for each phone the log-odds that it was not said.

    `sentence` holds the marks for the whole, its accuracy, its fluency and its prosody.
    """

    phones: Floats
    words: Floats
    sentence: Floats
    error_log_odds: Floats


class ScoringModel:
    def __init__(self, weights: Path) -> None:
        self._session = open_model(weights / SCORING_MODEL_FILE, threads=1)

    def predict(self, features: PhoneFeatures) -> Predictions:
        return Predictions(*self._session.run(None, vars(features)))
