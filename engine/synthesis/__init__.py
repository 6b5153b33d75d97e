"""Text-to-speech: Piper's neural voices and eSpeak NG's formant voices."""
