"""Makes clean speech sound as it would from other throats, rooms and microphones."""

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
    """Play at `percent` of the speed. Pitch and formants move with it, as in a larger or smaller speaker.

    This is `scipy.signal.resample_poly`, whose import would cost a server 45 MB and a command a second.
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
    """Add noise `below_db` under the speech. Its power falls as frequency to the `slope`: 0 white, 1 pink."""
    white = rng.standard_normal(len(samples), dtype=np.float32)
    noise = _filter(white, np.maximum(_frequencies(white), 50) ** (-slope / 2))
    gain = np.sqrt(_speech_power(samples) / np.mean(noise**2)) * 10 ** (-below_db / 20)
    noisy: Samples = (samples + gain * noise).astype(np.float32)
    return noisy


def add_reverb(samples: Samples, rng: Generator, *, decay_seconds: float, below_db: float) -> Samples:
    """Add a room's echo, which dies by 60 dB in `decay_seconds` and is `below_db` under the direct sound."""
    from scipy.signal import fftconvolve  # Only training and measuring need it.

    times = np.arange(int(decay_seconds * SAMPLE_RATE)) / SAMPLE_RATE
    response = rng.standard_normal(len(times)) * 10 ** (-3 * times / decay_seconds) * (times > 0.003)
    response *= 10 ** (-below_db / 20) / np.linalg.norm(response)
    response[0] = 1
    echoing: Samples = fftconvolve(samples, response.astype(np.float32))[: len(samples)]
    return echoing


def random_channel(samples: Samples, rng: Generator) -> Samples:
    """A random microphone, in a room that may echo and may be noisy."""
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
