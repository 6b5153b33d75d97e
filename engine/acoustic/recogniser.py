"""The English phone recogniser: a small network over the encoder's frames."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from engine.acoustic.boundaries import SILENCE
from engine.acoustic.encoder import Encoding, windows
from engine.acoustic.runtime import open_model
from engine.arrays import Floats, Frames

RECOGNISER_FILE = "recogniser.onnx"
INPUT_LAYERS = (4, 6)
_LONGEST_FRAMES = 2200
"""Longer utterances are recognised in windows, as memory grows with the length."""


@dataclass(frozen=True)
class Posteriorgram:
    """The recogniser's two outputs, each (frames, codes) of phone log-posteriors.

    `spikes` is the CTC head, which peaks once for each phone and best tells what was said. `framewise` is the
    frame classifier, which labels every frame and gives the boundaries.
    """

    spikes: Frames
    framewise: Frames

    @cached_property
    def speech(self) -> Floats:
        """The probability that each frame holds speech."""
        speech: Floats = 1 - np.exp(self.framewise[:, SILENCE])
        return speech


class PhoneRecogniser:
    """Runs the ONNX recogniser on the encoder's `INPUT_LAYERS`."""

    def __init__(self, weights: Path) -> None:
        self._session = open_model(weights / RECOGNISER_FILE, threads=1)

    def recognise(self, encoding: Encoding) -> Posteriorgram:
        pieces = []
        for window, kept in windows(len(encoding[INPUT_LAYERS[0]]), _LONGEST_FRAMES):
            frames = np.concatenate([encoding[layer][window] for layer in INPUT_LAYERS], axis=1)
            pieces.append([view[kept] for view in self._session.run(["spikes", "spans"], {"frames": frames})])
        return Posteriorgram(*map(np.concatenate, zip(*pieces, strict=True)))
