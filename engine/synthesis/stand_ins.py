"""The synthetic voices that stand in for references, and add examples, when an item is prepared."""

from engine.arrays import Samples
from engine.downloads import ModelFolder
from engine.synthesis.voices import TimedSpeech, synthesise_script, synthesise_script_timed, voices_for
from engine.text.script import Script

ESPEAK_STAND_INS = (0, 1)
"""The indices of the eSpeak NG voices that are used: a man's and a woman's."""


class SyntheticVoices:
    """Speaks scripts for item preparation. Training overrides it with a cache."""

    def __init__(self, models: ModelFolder) -> None:
        self._models = models

    def neural(self, script: Script, voice: str) -> Samples:
        """Speak `script` with Piper. `voice` is one of `neural_voices(script)`."""
        return synthesise_script(script, voice=voice, models=self._models)

    def formant(self, script: Script, variant: int) -> TimedSpeech:
        """Speak `script` with eSpeak NG, and give the start time of each phone."""
        return synthesise_script_timed(script, variant)


def neural_voices(script: Script) -> tuple[str, ...]:
    """The Piper voices that can read a script."""
    return voices_for(script.language) if script.is_english else ()
