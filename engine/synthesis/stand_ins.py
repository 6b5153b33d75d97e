"""The synthetic voices as preparation uses them."""

from engine.arrays import Samples
from engine.downloads import ModelFolder
from engine.synthesis.voices import TimedSpeech, synthesise_script, synthesise_timed, voices_for
from engine.text.script import Script

ESPEAK_STAND_INS = (0, 1)
"""The eSpeak NG voices that are used: a man's and a woman's."""


class SyntheticVoices:
    def __init__(self, models: ModelFolder) -> None:
        self._models = models

    def neural(self, script: Script, voice: str) -> Samples:
        """`voice` is one of `neural_voices(script)`."""
        return synthesise_script(script, voice=voice, models=self._models)

    def formant(self, script: Script, variant: int) -> TimedSpeech:
        """One of eSpeak NG's voices, with the start of each of its phones."""
        return synthesise_timed([script.spoken], language=script.language, variant=variant)[0]


def neural_voices(script: Script) -> tuple[str, ...]:
    """The Piper voices that can read a script."""
    return voices_for(script.language) if script.is_english else ()
