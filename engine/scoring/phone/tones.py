"""Mandarin tone recognition, for each aligned syllable. The model is told only its neighbours' tones."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.special import logsumexp

from engine.acoustic.encoder import LARGE_LAYERS
from engine.acoustic.features import UtteranceFeatures, span_means
from engine.acoustic.recogniser import INPUT_LAYERS
from engine.acoustic.runtime import open_model
from engine.arrays import Floats, Frames, Integers
from engine.scoring.phone.evidence import GopEvidence

TONE_MODELS = {"tones.onnx": INPUT_LAYERS, "companion_tones.onnx": LARGE_LAYERS}
"""The file of each tone model, and the layers that it reads."""
TONE_COUNT, NEUTRAL = 5, 5

_CONTOUR_POINTS, _NEIGHBOUR_POINTS = 10, 4
_PARTS = 3
_PAUSE_FRAMES = 10
_NEUTRAL_LOG_ODDS = -2.0
"""Natives shorten many a full tone, so the neutral tone is a weak rival."""


@dataclass(frozen=True)
class HeardTones:
    """For each syllable, the log-odds that its tone was not an accepted one, and the best other tone."""

    log_odds: Floats
    rivals: Integers


@dataclass(frozen=True)
class ToneFeatures:
    """`contours` has each final's F0, voicing and level, and its neighbours' F0.

    `frames` is (syllables, parts, width), for each of the `TONE_MODELS` whose layers were at hand.
    """

    contours: Frames
    frames: dict[str, Frames]


class ToneRecogniser:
    def __init__(self, weights: Path) -> None:
        self._sessions = {name: open_model(weights / name, threads=1) for name in TONE_MODELS}

    def compare(self, features: ToneFeatures, accepted: Floats) -> HeardTones:
        """By the models' mean. `accepted` is as `accepted_tones` gives it."""
        inputs = {"contours": features.contours, "neighbours": neighbour_tones(accepted)}
        opinions = [
            self._sessions[name].run(None, inputs | {"frames": frames.astype(np.float32, copy=False)})[0]
            for name, frames in features.frames.items()
        ]
        scores = np.mean(opinions, axis=0)
        rivals = np.where(accepted, -30, scores + _NEUTRAL_LOG_ODDS * (np.arange(TONE_COUNT) == NEUTRAL - 1))
        log_odds = logsumexp(rivals, axis=1) - logsumexp(np.where(accepted, scores, -30), axis=1)
        return HeardTones(np.where(accepted.any(axis=1), log_odds, -30), rivals.argmax(axis=1) + 1)


def accepted_tones(evidence: GopEvidence) -> Floats:
    """(syllables, tones): 1 for each tone that some reading with the sounds that were heard has there."""
    rows = []
    for word in evidence.alignment.words:
        readings = evidence.script.words[word.index].pronunciations
        alike = [each.syllables for each in readings if each.phones == word.pronunciation.phones]
        for place in range(len(word.pronunciation.syllables)):
            tones = {syllables[place].tone for syllables in alike if place < len(syllables)}
            rows.append([tone in tones for tone in range(1, TONE_COUNT + 1)])
    return np.array(rows, np.float32)


def neighbour_tones(accepted: Floats) -> Floats:
    """(syllables, 2 * tones): the expected tones before and after each syllable, which bend its contour."""
    shares = np.pad(accepted / np.maximum(accepted.sum(axis=1, keepdims=True), 1), ((1, 1), (0, 0)))
    return np.hstack([shares[:-2], shares[2:]])


def final_spans(evidence: GopEvidence) -> Integers:
    """The (start, end) frames of each syllable's final, which carries its tone."""
    alignment = evidence.alignment
    syllables = [each for word in alignment.words for each in word.pronunciation.syllables]
    firsts = np.cumsum([0, *(len(each.phones) for each in syllables)])
    is_vowel = evidence.inventory.is_vowel[alignment.codes[firsts[:-1]]]
    starts = np.minimum(firsts[:-1] + ~is_vowel, firsts[1:] - 1)
    return np.column_stack([alignment.spans[starts, 0], alignment.spans[firsts[1:] - 1, 1]])


def tone_features(utterance: UtteranceFeatures, spans: Integers) -> ToneFeatures:
    prosody, (starts, ends) = utterance.prosody, spans.T
    times = starts[:, None] + (ends - starts - 1)[:, None] * np.linspace(0, 1, _CONTOUR_POINTS)
    pitch, voiced, level = (
        np.interp(times, np.arange(len(track)), track)
        for track in (np.clip(prosody.pitch_line, -12, 12) / 4, prosody.voiced, prosody.decibels / 15)
    )
    middle, coarse = (
        pitch.mean(axis=1, keepdims=True),
        pitch[:, :: _CONTOUR_POINTS // (_NEIGHBOUR_POINTS - 1)],
    )
    joined = (starts[1:] - ends[:-1] < _PAUSE_FRAMES)[:, None]
    nothing, lengths = np.zeros((1, _NEIGHBOUR_POINTS + 1)), np.log((ends - starts) / 8)
    contours = np.column_stack(
        [
            pitch,
            2 * (pitch - middle),
            voiced,
            np.maximum(level - level.max(axis=1, keepdims=True), -2),
            level.max(axis=1),
            np.vstack([nothing, joined * np.column_stack([coarse[:-1] - middle[1:], joined])]),
            np.vstack([joined * np.column_stack([coarse[1:] - middle[:-1], joined]), nothing]),
            lengths,
            lengths - lengths.mean(),
            np.full(len(spans), 1 / len(spans)),
            np.full(len(spans), middle.std()),
        ]
    )
    cuts = starts[:, None] + (ends - starts)[:, None] * np.arange(_PARTS + 1) // _PARTS
    parts = np.stack([cuts[:, :-1], np.maximum(cuts[:, 1:], cuts[:, :-1] + 1)], axis=2).reshape(-1, 2)
    frames = {
        name: np.hstack([span_means(utterance.encoding[layer], parts) for layer in layers])
        for name, layers in TONE_MODELS.items()
        if layers[0] in utterance.encoding
    }
    return ToneFeatures(
        contours.astype(np.float32),
        {name: each.reshape(len(spans), _PARTS, -1) for name, each in frames.items()},
    )
