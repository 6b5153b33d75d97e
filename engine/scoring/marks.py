"""Runs the phone scorer's networks, which answer two questions: how accented, and was it another sound."""

from dataclasses import dataclass
from pathlib import Path

from engine.acoustic.runtime import open_model
from engine.arrays import Floats
from engine.scoring.phone_features import PhoneFeatures

MARKER_FILE = "marker.onnx"


@dataclass(frozen=True)
class Marks:
    """What experts would give, from 0 to 1, and for each phone the log-odds that it was not said.

    `sentence` holds the marks for the whole, its accuracy, its fluency and its prosody.
    """

    phones: Floats
    words: Floats
    sentence: Floats
    wrong_odds: Floats


class Marker:
    def __init__(self, weights: Path) -> None:
        self._session = open_model(weights / MARKER_FILE, threads=1)

    def mark(self, features: PhoneFeatures) -> Marks:
        return Marks(*self._session.run(None, vars(features)))
