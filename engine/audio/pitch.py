"""F0 (pitch) and loudness for each 20 ms frame.

F0 tracking follows Boersma (1993): the peaks of a window-corrected autocorrelation are each frame's
candidates, and a Viterbi search through them decides voicing and octave.
"""

import numba
import numpy as np
from numpy.typing import NDArray
from scipy import fft

from engine.arrays import Flags, Floats, Integers, Samples
from engine.audio.framing import decibels, hann, squared_magnitude, sustained_maximum, windows
from engine.audio.timebase import SAMPLE_RATE
from engine.quantiles import median

LOWEST_HZ = 60.0
HIGHEST_HZ = 600.0

_RATE = SAMPLE_RATE // 2
_WINDOW = hann(800)
"""Three periods of the lowest pitch."""
_FFT_SIZE = 1152
_LAGS = int(_RATE / LOWEST_HZ) + 3
_BATCH_FRAMES = 256
_LOUDNESS_WINDOW = hann(640)

_CANDIDATES = 6
_VOICING_THRESHOLD = 0.45
_SILENCE_RATIO = 0.03
"""Frames this far below the loud ones in amplitude lean towards unvoiced."""
_OCTAVE_BONUS = 0.02
_OCTAVE_JUMP_COST = 0.3
_VOICING_CHANGE_COST = 0.1
_USUAL_RANGE_OCTAVES = 0.6
_OUT_OF_RANGE_COST = 0.3
"""For each octave beyond the speaker's usual range around their median pitch."""


def track_pitch(samples: Samples) -> Floats:
    """F0 in Hz, or 0 for an unvoiced frame: (frames,)."""
    return pitch_from(autocorrelation(samples))


def autocorrelation(samples: Samples, chosen: Flags | None = None) -> Floats:
    """The band-limited autocorrelation of each frame, or each `chosen` one, at half the rate: (frames, lags).

    It ignores a DC offset, and depends on no frames but a frame's own and its two neighbours.
    """
    frames = windows(samples, len(_WINDOW))
    frames = frames if chosen is None else frames[chosen]
    correlation = np.empty((len(frames), _LAGS), np.float32)
    for at in range(0, len(frames), _BATCH_FRAMES):
        batch = frames[at : at + _BATCH_FRAMES]
        padded = np.zeros((len(batch), _FFT_SIZE), np.float32)
        np.multiply(batch - batch.mean(axis=1, keepdims=True), _WINDOW, out=padded[:, : len(_WINDOW)])
        power = squared_magnitude(fft.rfft(padded)[:, : len(_TO_LAGS)])
        correlation[at : at + _BATCH_FRAMES] = power @ _TO_LAGS
    return correlation


def pitch_from(correlation: Floats) -> Floats:
    """`track_pitch`, given the `autocorrelation`."""
    if len(correlation) == 0:
        return np.zeros(0, np.float32)
    amplitude = np.sqrt(np.maximum(correlation[:, 0], 0))
    quietness = 1 - amplitude / (_SILENCE_RATIO * sustained_maximum(amplitude, 4) + 1e-20)
    pitches, strengths = _candidates(correlation / _WINDOW_CORRELATION)
    strengths[:, 0] = _VOICING_THRESHOLD + 2 * np.maximum(quietness, 0)
    pitch = _best_path(pitches, strengths)
    if pitch.any():
        octaves = np.abs(np.log2(np.maximum(pitches[:, 1:], 1) / median(pitch[pitch > 0])))
        strengths[:, 1:] -= _OUT_OF_RANGE_COST * np.maximum(octaves - _USUAL_RANGE_OCTAVES, 0)
        pitch = _best_path(pitches, strengths)
    return pitch


def loudness(samples: Samples) -> Floats:
    """Mean power over 40 ms, in dB below full scale and never under -100: (frames,)."""
    power = np.einsum("fw,w->f", windows(np.square(samples), len(_LOUDNESS_WINDOW)), _LOUDNESS_WINDOW)
    return decibels(power / _LOUDNESS_WINDOW.sum())


def _to_lags() -> Floats:
    """The matrix (bins, lags) that band-passes a power spectrum and takes its inverse Fourier transform.

    The band leaves out rumble, and the hiss that blurs the peaks.
    """
    hertz = fft.rfftfreq(_FFT_SIZE, 1 / SAMPLE_RATE)[: _FFT_SIZE // 4 + 1]
    weights = np.interp(hertz, [35, 70, 900, 2000, 3000], [0, 1, 1, 0.2, 0])
    matrix: Floats = fft.irfft(np.diag(weights))[: np.flatnonzero(weights)[-1] + 1, :_LAGS].astype(np.float32)
    return matrix


_TO_LAGS = _to_lags()
_WINDOW_CORRELATION = np.correlate(_WINDOW, _WINDOW, "full")[len(_WINDOW) - 1 :: 2][:_LAGS]


@numba.njit(cache=True, nogil=True)
def _candidates(correlation: Floats) -> tuple[Floats, Floats]:
    """The F0 and strength of each frame's best peaks: (frames, candidates). Column 0 is "unvoiced"."""
    pitches = np.zeros((len(correlation), _CANDIDATES), np.float32)
    strengths = np.full((len(correlation), _CANDIDATES), -1e3, np.float32)
    for frame in range(len(correlation)):
        row = correlation[frame]
        if row[0] <= 0:
            continue
        for lag in range(int(_RATE / HIGHEST_HZ), _LAGS - 1):
            before, peak, after = row[lag - 1] / row[0], row[lag] / row[0], row[lag + 1] / row[0]
            if peak < _VOICING_THRESHOLD / 2 or peak <= before or peak < after:
                continue
            shift = 0.5 * (after - before) / ((peak - before) + (peak - after))
            height = peak + 0.25 * (after - before) * shift
            pitch = _RATE / (lag + shift)
            strength = min(height, 1 / height) + _OCTAVE_BONUS * np.log2(pitch / HIGHEST_HZ)
            weakest = 1
            for other in range(2, _CANDIDATES):
                if strengths[frame, other] < strengths[frame, weakest]:
                    weakest = other
            if LOWEST_HZ <= pitch <= HIGHEST_HZ and strength > strengths[frame, weakest]:
                pitches[frame, weakest], strengths[frame, weakest] = pitch, strength
    return pitches, strengths


def _best_path(pitches: Floats, strengths: Floats) -> Floats:
    """The Viterbi path through the candidates, as F0 in Hz: (frames,)."""
    totals, backpointers = strengths.astype(np.float64), np.zeros(pitches.shape, np.int64)
    path = np.empty(len(pitches), np.float32)
    _viterbi(pitches, np.log2(np.maximum(pitches, np.float32(1))), totals, backpointers, path)
    return path


@numba.njit(cache=True, nogil=True)
def _viterbi(
    pitches: Floats, octaves: Floats, totals: NDArray[np.float64], backpointers: Integers, path: Floats
) -> None:
    for frame in range(1, len(pitches)):
        for now in range(_CANDIDATES):
            best = -np.inf
            for before in range(_CANDIDATES):
                if now and before:
                    cost = _OCTAVE_JUMP_COST * abs(octaves[frame, now] - octaves[frame - 1, before])
                else:
                    cost = _VOICING_CHANGE_COST if now or before else 0.0
                if totals[frame - 1, before] - cost > best:
                    best, backpointers[frame, now] = totals[frame - 1, before] - cost, before
            totals[frame, now] += best
    choice = 0
    for other in range(1, _CANDIDATES):
        if totals[-1, other] > totals[-1, choice]:
            choice = other
    for frame in range(len(pitches) - 1, -1, -1):
        path[frame] = pitches[frame, choice]
        choice = backpointers[frame, choice]
