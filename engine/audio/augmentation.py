"""Data augmentation: speed perturbation, additive noise, reverberation and channel filtering."""

from fractions import Fraction

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from scipy.fft import irfft, next_fast_len, rfft, rfftfreq

from engine.arrays import Floats, Samples
from engine.audio.timebase import FRAME_SAMPLES, SAMPLE_RATE

_SPEECH_RANGE_DB = 30
"""Frames within this of the loudest count towards the speech level."""


def change_speed(samples: Samples, percent: int) -> Samples:
    """Speed perturbation: resample to `percent` of the speed, which shifts pitch and formants with it.

    This equals `scipy.signal.resample_poly`, whose import would cost a server 45 MB and a command a second.
    """
    up, down = Fraction(100, percent).as_integer_ratio()
    half = 10 * max(up, down)
    low_pass = np.sinc(np.arange(-half, half + 1) / max(up, down)) * np.kaiser(2 * half + 1, 5)
    taps = 2 * half // up + 1
    weights, padded = np.pad(low_pass * up / low_pass.sum(), (0, up)), np.pad(samples, taps)
    latest, phase = np.divmod(np.arange(-(-len(samples) * up // down)) * down + half, up)
    changed = np.zeros(len(latest), np.float32)
    for tap in range(taps):
        changed += weights[phase + tap * up] * padded[latest - tap + taps]
    return changed


def add_noise(samples: Samples, rng: Generator, *, below_db: float, slope: float = 0.0) -> Samples:
    """Add noise at a signal-to-noise ratio of `below_db`.

    Its power spectrum is 1 / f ** `slope`: 0 is white and 1 is pink.
    """
    white = rng.standard_normal(len(samples), dtype=np.float32)
    noise = _filter(white, np.maximum(_frequencies(white), 50) ** (-slope / 2))
    gain = np.sqrt(_speech_power(samples) / np.mean(noise**2)) * 10 ** (-below_db / 20)
    noisy: Samples = (samples + gain * noise).astype(np.float32)
    return noisy


def add_reverb(samples: Samples, rng: Generator, *, decay_seconds: float, below_db: float) -> Samples:
    """Convolve with a synthetic room impulse response.

    `decay_seconds` is the reverberation time (RT60), and `below_db` the direct-to-reverberant ratio.
    """
    from scipy.signal import fftconvolve  # Only training and measuring need it.

    times = np.arange(int(decay_seconds * SAMPLE_RATE)) / SAMPLE_RATE
    response = rng.standard_normal(len(times)) * 10 ** (-3 * times / decay_seconds) * (times > 0.003)
    response *= 10 ** (-below_db / 20) / np.linalg.norm(response)
    response[0] = 1
    reverberant: Samples = fftconvolve(samples, response.astype(np.float32))[: len(samples)]
    return reverberant


def random_channel(samples: Samples, rng: Generator) -> Samples:
    """Apply a random microphone response, and at random also reverberation, noise and a low-pass filter."""
    if rng.random() < 0.4:
        samples = add_reverb(samples, rng, decay_seconds=rng.uniform(0.15, 0.7), below_db=rng.uniform(-2, 12))
    if rng.random() < 0.6:
        samples = add_noise(samples, rng, below_db=rng.uniform(12, 35), slope=rng.uniform(0, 2))
    hertz = _frequencies(samples)
    gain_db = np.interp(hertz, [0, 250, 600, 1500, 3000, 5000, 8000], rng.normal(0, 4, 7))
    if rng.random() < 0.15:
        gain_db -= np.interp(hertz - rng.uniform(3400, 6000), [0, 500], [0, 70])
    return _filter(samples, 10 ** (gain_db / 20))


def _speech_power(samples: Samples) -> float:
    whole = len(samples) // FRAME_SAMPLES * FRAME_SAMPLES
    power = np.mean(samples[:whole].reshape(-1, FRAME_SAMPLES) ** 2, axis=1)
    return float(power[power >= power.max() * 10 ** (-_SPEECH_RANGE_DB / 10)].mean())


def _frequencies(samples: Samples) -> Floats:
    hertz: Floats = rfftfreq(next_fast_len(len(samples), real=True), 1 / SAMPLE_RATE)
    return hertz


def _filter(samples: Samples, gain: NDArray[np.floating]) -> Samples:
    size = next_fast_len(len(samples), real=True)
    filtered: Samples = irfft(rfft(samples, size) * gain, size)[: len(samples)].astype(np.float32)
    return filtered
