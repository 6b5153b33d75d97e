"""Loads and compiles all that an attempt needs, so that no learner waits for it."""

from dataclasses import replace

from engine.assessor import Assessor
from engine.audio.playback import encode_wav
from engine.memory import release_memory
from engine.synthesis.voices import synthesise_script_timed
from engine.variants.phone_warping import codes_of

_TEXT = "Happy children open 7 windows."


def warm_up(assessor: Assessor) -> None:
    """Prepare an item and assess a reading of it with all four scorers, on eSpeak NG's speech.

    This loads the dictionary, the libraries that are imported late, and numba's kernels. The first call
    after an install compiles those, and later processes find them on the disk. It needs no Piper voice.
    """
    script = assessor.pipeline.read(_TEXT, "en", None, ())
    sound = encode_wav(synthesise_script_timed(script, 0)[0])
    # Without the phone scorer, preparation matches the voice with itself and adds no Piper examples.
    item = replace(assessor._preparer, phones=None).prepare(script, [sound])
    assessor.pipeline.assess(sound, item, accent_features=True)
    # Only a faulty word is looked up among the other words.
    variants, phones = assessor.pipeline.variants, codes_of(script.words[0].pronunciations[0].phones)
    variants.everyday.nearest(phones, variants.warp, within=variants.warp.distance(phones, phones), most=1)
    release_memory()
