"""Non-speech test signals and speech degradations. All are 16 kHz float arrays."""

import numpy as np
from scipy import linalg, signal

RATE = 16_000
SENTENCE = "She thinks the big red bus is leaving soon."
"""Tests that need any speech at all share this text, so that it is synthesised once."""


def silence(seconds):
    return np.zeros(round(seconds * RATE), np.float32)


def noise(seconds, *, slope=0.0, level=0.01, seed=0):
    """Noise whose power falls as frequency to the `slope`: 0 white, 1 pink, 2 brown. `level` is its RMS."""
    count = round(seconds * RATE)
    spectrum = np.fft.rfft(np.random.default_rng(seed).standard_normal(count))
    shaped = np.fft.irfft(spectrum * np.maximum(np.fft.rfftfreq(count, 1 / RATE), 20) ** (-slope / 2), count)
    return (shaped * level / shaped.std()).astype(np.float32)


def hum(seconds, *, hertz=50, harmonics=8, level=0.05, waver=0.0):
    """A harmonic tone. `waver` is the relative depth of its frequency modulation."""
    times = np.arange(round(seconds * RATE)) / RATE
    phase = 2 * np.pi * hertz * np.cumsum(1 + waver * np.sin(2 * np.pi * 1.3 * times)) / RATE
    sound = sum(np.sin(number * phase) / number for number in range(1, harmonics + 1))
    return (level * sound).astype(np.float32)


def click(*, decay_seconds=0.002, ring_hertz=None, seed=0):
    """An exponentially decaying burst of noise, or of a tone at `ring_hertz`."""
    times = np.arange(round(10 * decay_seconds * RATE)) / RATE
    burst = np.sin(2 * np.pi * ring_hertz * times) if ring_hertz else noise(len(times) / RATE, seed=seed)
    sound = burst * np.exp(-times / decay_seconds)
    return (0.8 * sound / np.abs(sound).max()).astype(np.float32)


def padded(sound, seconds, *, room=0.0):
    """`sound` with `seconds` either side, over pink noise whose RMS is `room`."""
    long = np.pad(sound, round(seconds * RATE))
    return long + noise(len(long) / RATE, slope=1, level=room, seed=1) if room else long


def with_noise(speech, *, below_db, slope=0.0, seed=0):
    """Noise `below_db` under the mean power of the frames within 30 dB of the loudest."""
    power = np.mean(speech[: len(speech) // 320 * 320].reshape(-1, 320) ** 2, axis=1)
    level = np.sqrt(power[power > power.max() / 1000].mean()) * 10 ** (-below_db / 20)
    return speech + noise(len(speech) / RATE, slope=slope, level=level, seed=seed)


def telephone(speech, *, order=8):
    sections = signal.butter(order, [300, 3400], "bandpass", fs=RATE, output="sos")
    return signal.sosfilt(sections, speech).astype(np.float32)


def clipped(speech, *, over_db):
    """Amplify speech until its peak is `over_db` above full scale, and hard-clip it."""
    return np.clip(speech * np.float32(10 ** (over_db / 20) / np.abs(speech).max()), -1, 1)


def whispered(speech):
    """Simulate a whisper by LPC resynthesis with noise excitation."""
    width, order = 512, 16
    window = np.hanning(width)
    sharp = signal.lfilter([1, -0.9], 1, np.pad(speech, width))
    breath = np.random.default_rng(0).standard_normal(len(sharp))
    result = np.zeros(len(sharp))
    for start in range(0, len(sharp) - width, width // 2):
        span = slice(start, start + width)
        piece = sharp[span] * window
        correlation = np.correlate(piece, piece, "full")[width - 1 : width + order]
        if correlation[0] > 1e-12:
            correlation[0] *= 1.0001
            weights = linalg.solve_toeplitz(correlation[:-1], correlation[1:])
            shaped = signal.lfilter([1], [1, *-weights], breath[span]) * window
            result[span] += shaped * piece.std() / shaped.std()
    return (0.5 * result[width:-width] / np.abs(result).max()).astype(np.float32)


def _hann_windowed(sound):
    return sound * np.hanning(len(sound)).astype(np.float32)


def _typing():
    return np.concatenate([np.pad(click(decay_seconds=0.006, seed=key), (0, 900)) for key in range(12)])


def _beeps():
    return np.concatenate([hum(0.25, hertz=hertz, harmonics=1, level=0.3) for hertz in (440, 880, 1760, 330)])


def _amplitude_modulated(sound):
    return sound * (1 + 0.6 * np.sin(2 * np.pi * 2 * np.arange(len(sound)) / RATE)).astype(np.float32)


def _siren():
    return 0.3 * signal.chirp(np.arange(2 * RATE) / RATE, 200, 2, 900).astype(np.float32)


WITHOUT_SPEECH = {
    "zeros": lambda: silence(3),
    "a constant offset": lambda: silence(3) + 0.2,
    "a moment of noise": lambda: noise(0.03),
    "dither": lambda: noise(3, level=3e-5),
    "white noise": lambda: noise(3),
    "loud white noise": lambda: noise(3, level=0.25),
    "room noise": lambda: noise(5, slope=1, level=0.003),
    "rumble": lambda: noise(20, slope=2, level=0.1),
    "noise between zeros": lambda: padded(noise(2, slope=1), 1),
    "a gust": lambda: padded(_hann_windowed(noise(1, slope=2, level=0.2)), 1, room=0.001),
    "a breath": lambda: padded(_hann_windowed(noise(0.6, slope=0.5, level=0.1)), 1, room=0.001),
    "a 50 Hz hum": lambda: hum(3),
    "a 60 Hz buzz": lambda: hum(3, hertz=60, harmonics=60),
    "a hum in a room": lambda: padded(hum(3, hertz=120), 0, room=0.005),
    "a hum that starts and stops": lambda: padded(hum(2, hertz=100), 1, room=0.001),
    "a faint hum that starts and stops": lambda: padded(hum(2, hertz=120, level=0.01), 1, room=0.003),
    "a hum that swells": lambda: _hann_windowed(hum(3, hertz=60, harmonics=20)),
    "a hum that throbs": lambda: padded(_amplitude_modulated(hum(3, hertz=60)), 1, room=0.001),
    "a siren": lambda: padded(_siren(), 1, room=0.001),
    "a motor": lambda: padded(hum(2, hertz=140, waver=0.02), 1, room=0.001),
    "a tone": lambda: padded(hum(1, hertz=440, harmonics=1, level=0.5), 1),
    "beeps": lambda: padded(_beeps(), 1, room=0.001),
    "one sample": lambda: padded(np.ones(1, np.float32), 1),
    "a click": lambda: padded(click(), 1),
    "a click in a room": lambda: padded(click(), 1, room=0.002),
    "a clap that echoes": lambda: padded(click(decay_seconds=0.08), 1, room=0.001),
    "a knock": lambda: padded(click(decay_seconds=0.015, ring_hertz=180), 1, room=0.001),
    "a tap on a cup": lambda: padded(click(decay_seconds=0.008, ring_hertz=1520), 1, room=0.001),
    "typing": lambda: padded(_typing(), 0.5, room=0.001),
}
