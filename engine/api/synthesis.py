"""Text-to-speech with Piper and eSpeak NG."""

from engine.synthesis.processes import LOADED_VOICE
from engine.synthesis.voices import optional_voice, synthesise, synthesise_many, synthesise_script, voices_for

__all__ = [
    "LOADED_VOICE",
    "optional_voice",
    "synthesise",
    "synthesise_many",
    "synthesise_script",
    "voices_for",
]
