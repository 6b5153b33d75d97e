"""Accent features from audio files, with no transcript."""

from dataclasses import dataclass

from engine.accent.features import AccentFeatures
from engine.accent.phone_space import PhoneSpace
from engine.acoustic.encoder import Encoder
from engine.audio.decode import AudioSource
from engine.audio.recording import load_recording
from engine.limits import Limits


@dataclass(frozen=True)
class AccentFeatureExtractor:
    """Decodes, encodes and projects a recording for the accent classifiers."""

    encoder: Encoder
    space: PhoneSpace
    limits: Limits

    def extract(self, audio: AudioSource) -> AccentFeatures:
        """The features of one recording, without phone tokens. Raises `Refusal` for unusable audio."""
        samples = load_recording(audio, self.limits).samples
        return AccentFeatures.of(samples, self.encoder.encode(samples), self.space)
