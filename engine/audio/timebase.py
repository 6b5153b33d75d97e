"""The sample rate, the frame step, and conversions between samples, frames and seconds."""

from engine.result import Seconds

SAMPLE_RATE = 16_000
FRAME_SAMPLES = 320
"""The encoder's frame step, 20 ms. Every per-frame array in the engine uses it unless it says otherwise."""
FRAME_SECONDS = FRAME_SAMPLES / SAMPLE_RATE


def frame_count(samples: int) -> int:
    return samples // FRAME_SAMPLES


def to_frames(seconds: Seconds) -> int:
    return round(seconds / FRAME_SECONDS)


def to_seconds(frames: float) -> Seconds:
    return frames * FRAME_SECONDS
