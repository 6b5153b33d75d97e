"""The log-mel spectrogram that Whisper was trained on."""

from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from engine.arrays import Floats, Samples
from engine.audio.timebase import FRAME_SAMPLES, SAMPLE_RATE, frame_count

MEL_BANDS = 80
STEPS_PER_FRAME = 2
_WINDOW_SAMPLES = 400
_STEP_SAMPLES = FRAME_SAMPLES // STEPS_PER_FRAME
_RANGE_BELS = 8.0
_BATCH_STEPS = 4096
"""41 s at a time, which bounds the memory that a long passage needs."""
_HANN = np.hanning(_WINDOW_SAMPLES + 1)[:-1].astype(np.float32)


def log_mel(samples: Samples) -> Floats:
    """(bands, steps), with two 10 ms steps for each whole frame of `samples`."""
    from scipy.fft import rfft  # Twice numpy's speed in single precision.

    steps = frame_count(len(samples)) * STEPS_PER_FRAME
    padded = np.pad(samples, _WINDOW_SAMPLES // 2, mode="reflect")
    # The encoder centres a frame on its first step; starting one step late centres it on the frame's middle.
    windows = sliding_window_view(padded, _WINDOW_SAMPLES)[_STEP_SAMPLES::_STEP_SAMPLES][:steps]
    bels = np.empty((MEL_BANDS, steps), np.result_type(samples, _HANN))
    for at in range(0, steps, _BATCH_STEPS):
        spectrum = rfft(windows[at : at + _BATCH_STEPS] * _HANN)
        power = spectrum.real**2 + spectrum.imag**2
        bels[:, at : at + _BATCH_STEPS] = np.log10(np.maximum(_filters() @ power.T, 1e-10))
    calibrated: Floats = (np.maximum(bels, bels.max() - _RANGE_BELS) + 4.0) / 4.0
    return calibrated


@cache
def _filters() -> Floats:
    """Slaney's triangles of equal area, on a scale that is linear to 1 kHz and logarithmic above."""
    knee, log_step = 15.0, np.log(6.4) / 27
    mels = np.linspace(0, knee + np.log(SAMPLE_RATE / 2000) / log_step, MEL_BANDS + 2)
    edges = np.where(mels < knee, mels * 1000 / knee, 1000 * np.exp(log_step * (mels - knee)))[:, None]
    hertz = np.fft.rfftfreq(_WINDOW_SAMPLES, 1 / SAMPLE_RATE)
    low, centre, high = edges[:-2], edges[1:-1], edges[2:]
    triangles = np.maximum(0, np.minimum((hertz - low) / (centre - low), (high - hertz) / (high - centre)))
    filters: Floats = (triangles * 2 / (high - low)).astype(np.float32)
    return filters
