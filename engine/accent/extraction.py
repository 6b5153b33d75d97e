"""Traces of sound files, whose text need not be known."""

from dataclasses import dataclass

from engine.accent.features import AccentFeatures
from engine.accent.phone_space import PhoneSpace
from engine.acoustic.encoder import Encoder
from engine.audio.decode import AudioSource
from engine.audio.recording import load_recording
from engine.limits import Limits


@dataclass(frozen=True)
class AccentFeatureExtractor:
    encoder: Encoder
    space: PhoneSpace
    limits: Limits

    def trace(self, audio: AudioSource) -> AccentFeatures:
        """Raises `Refusal`."""
        samples = load_recording(audio, self.limits).samples
        return AccentFeatures.of(samples, self.encoder.encode(samples), self.space)
