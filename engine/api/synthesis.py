"""Text-to-speech with Piper and eSpeak NG."""

from engine.synthesis.voices import synthesise, synthesise_many, synthesise_script, voices_for

__all__ = ["synthesise", "synthesise_many", "synthesise_script", "voices_for"]
