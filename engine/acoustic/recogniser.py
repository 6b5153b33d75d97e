"""The phone recognisers, English and multilingual: small networks over the encoder's frames."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from engine.acoustic.boundaries import SILENCE
from engine.acoustic.encoder import LARGE_LAYERS, Encoding, windows
from engine.acoustic.runtime import open_model
from engine.arrays import Floats, Frames

RECOGNISER_FILE, MULTILINGUAL_RECOGNISER_FILE = "recogniser.onnx", "multilingual_recogniser.onnx"
COMPANION_RECOGNISER_FILE = "companion_recogniser.onnx"
OUTPUTS = ["spikes", "framewise", "onsets"]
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
    onsets: Floats

    @cached_property
    def speech(self) -> Floats:
        """The probability that each frame holds speech."""
        speech: Floats = 1 - np.exp(self.framewise[:, SILENCE])
        return speech

    def projected(self, membership: Floats, gains: Floats | None = None) -> "Posteriorgram":
        """The same over a language's sounds. `membership` is (units, codes): which units count as each sound.

        The probability of the units that count as none is shared out among the others. `gains`
        multiply the units' priors.
        """
        is_used = membership[1:].any(axis=1).astype(np.float32)
        if gains is not None:
            is_used, membership = is_used * gains[1:], membership * gains[:, None]
        views = []
        for view in (self.spikes, self.framewise):
            chances = np.exp(np.maximum(view, np.float32(-40)))
            chances[:, 1:] *= (chances[:, 1:].sum(axis=1) / (chances[:, 1:] @ is_used))[:, None]
            views.append(np.log(np.minimum(chances @ membership, np.float32(1))))
        return Posteriorgram(views[0], views[1], self.onsets)


class PhoneRecogniser:
    """Runs the ONNX recogniser on two of the encoder's layers."""

    def __init__(
        self, weights: Path, name: str = RECOGNISER_FILE, layers: tuple[int, ...] = INPUT_LAYERS
    ) -> None:
        self._session, self._layers = open_model(weights / name, threads=1), layers

    def recognise(self, encoding: Encoding) -> Posteriorgram:
        pieces = []
        for window, kept in windows(len(encoding[self._layers[0]]), _LONGEST_FRAMES):
            frames = np.concatenate([encoding[layer][window] for layer in self._layers], 1, dtype=np.float32)
            pieces.append([view[kept] for view in self._session.run(OUTPUTS, {"frames": frames})])
        return Posteriorgram(*map(np.concatenate, zip(*pieces, strict=True)))


class MultilingualRecogniser:
    """The multilingual recogniser, and a companion that reads the large encoder and makes other mistakes."""

    def __init__(self, weights: Path) -> None:
        self._main = PhoneRecogniser(weights, MULTILINGUAL_RECOGNISER_FILE)
        self._companion = PhoneRecogniser(weights, COMPANION_RECOGNISER_FILE, LARGE_LAYERS)

    def recognise(self, encoding: Encoding) -> Posteriorgram:
        """The mean of both posteriors, if `encoding` has the large encoder's layers too."""
        main = self._main.recognise(encoding)
        if LARGE_LAYERS[0] not in encoding:
            return main
        other, half = self._companion.recognise(encoding), np.log(np.float32(0.5))
        return Posteriorgram(
            np.logaddexp(main.spikes, other.spikes) + half,
            np.logaddexp(main.framewise, other.framewise) + half,
            (main.onsets + other.onsets) / 2,
        )
