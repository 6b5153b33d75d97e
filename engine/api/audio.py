"""Decoding uploads, and encoding audio for playback."""

from engine.arrays import Samples
from engine.audio.decode import NOT_SOUND, AudioSource, DeferredAudio, decode
from engine.audio.playback import PLAYBACK_SUFFIX, PLAYBACK_TYPE, encode_for_playback, encode_wav, slow_down
from engine.audio.timebase import SAMPLE_RATE

__all__ = [
    "NOT_SOUND",
    "PLAYBACK_SUFFIX",
    "PLAYBACK_TYPE",
    "SAMPLE_RATE",
    "AudioSource",
    "DeferredAudio",
    "Samples",
    "decode",
    "encode_for_playback",
    "encode_wav",
    "slow_down",
]
