"""Speech synthesis in a child process, with Piper where it has a voice and otherwise eSpeak NG."""

import json
import tempfile
import unicodedata
from collections.abc import Sequence
from pathlib import Path
from typing import TypeAlias

import numpy as np

from engine.arrays import Samples
from engine.audio.decode import decode
from engine.audio.timebase import SAMPLE_RATE
from engine.downloads import ModelFolder
from engine.errors import ModelError, Refusal
from engine.limits import Limits
from engine.result import Seconds
from engine.synthesis.processes import LOADED_VOICE, SpeechRequest, speak_once
from engine.text.languages import espeak_voice, is_british, normalise_tag
from engine.text.script import Script

_AMERICAN = ("en_US-ljspeech-medium", "en_US-john-medium")
_BRITISH = ("en_GB-cori-high",)
# By eSpeak NG's voice, so that Latin American lessons do not get a Castilian model with its θ.
_OPTIONAL = {"es": "es_ES-davefx-medium", "fr": "fr_FR-siwis-medium", "de": "de_DE-thorsten-medium"}
_PIPER = (*_AMERICAN, *_BRITISH, *_OPTIONAL.values())
_ESPEAK_VARIANTS = ("", "+f3", "+m3", "+f2", "+m1", "+f4")

_SLOW_STRETCH = 1.5
_PEAK = 0.9
_MARGIN_SAMPLES = SAMPLE_RATE * 15 // 100
"""Silence either side, as some players swallow a sound's first moment."""
_SPOKEN_LIMITS = Limits(max_seconds=1800, max_megabytes=200)

TimedSpeech: TypeAlias = tuple[Samples, list[tuple[str, Seconds]]]
"""Speech, and the IPA ("" for a pause) and the start of each of its phonemes."""


def voices_for(language: str) -> tuple[str, ...]:
    """The voices that speak a language, the default first. Empty where there is none."""
    if normalise_tag(language).partition("-")[0] == "en":
        return _BRITISH if is_british(language) else _AMERICAN
    return espeak_voices(language)


def optional_voice(language: str) -> str | None:
    """The Piper voice, if any, that can replace eSpeak NG for a language once it is downloaded."""
    return _OPTIONAL.get(espeak_voice(language) or "")


def espeak_voices(language: str) -> tuple[str, ...]:
    """eSpeak NG's voices for a language, men and women in turn."""
    base = espeak_voice(language)
    return tuple(base + variant for variant in _ESPEAK_VARIANTS) if base else ()


def synthesise(
    text: str, *, language: str = "en", voice: str | None = None, slow: bool = False, models: ModelFolder
) -> Samples:
    """`text` read aloud, the same every time. `voice` comes from `voices_for` or `espeak_voices`.

    Raises `Refusal` (`needs_reference` for a language with no voice, `bad_text` for a text with
    nothing to say), or `ModelError` where the voice is missing or fails.
    """
    return synthesise_many([text], language=language, voice=voice, slow=slow, models=models)[0]


def synthesise_script(
    script: Script,
    *,
    voice: str | None = None,
    slow: bool = False,
    stretch: float = 1.0,
    models: ModelFolder,
    keep_loaded: bool = False,
) -> Samples:
    """As `synthesise`, with numbers written out and each fixed pronunciation kept.

    eSpeak NG does not keep those of English. With `keep_loaded`, a Piper voice stays in memory for a
    while, as loading it takes several times as long as a sentence. `stretch` scales the durations.
    """
    chosen = _chosen_voice(script.language, voice)
    text = script.phonetic if chosen in _PIPER else _for_espeak(script)
    return _speak([text], chosen, _SLOW_STRETCH if slow else stretch, models, keep_loaded=keep_loaded)[0][0]


def synthesise_many(
    texts: Sequence[str],
    *,
    language: str = "en",
    voice: str | None = None,
    slow: bool = False,
    models: ModelFolder,
) -> list[Samples]:
    """Each text read aloud, for the cost of loading the voice once.

    The same list always gives the same samples, but eSpeak NG's differ slightly with the texts before.
    """
    chosen = _chosen_voice(language, voice)
    spoken = _speak([_plain(text) for text in texts], chosen, _SLOW_STRETCH if slow else 1.0, models)
    return [samples for samples, _ in spoken]


def synthesise_timed(texts: Sequence[str], *, language: str, variant: int = 0) -> list[TimedSpeech]:
    """Each text read by eSpeak NG, even in English. `variant` indexes `espeak_voices(language)`."""
    voices = espeak_voices(language)
    if not voices:
        raise _no_voice(language)
    return _speak([_plain(text) for text in texts], voices[variant], 1.0, None)


def synthesise_script_timed(script: Script, variant: int) -> TimedSpeech:
    """As `synthesise_timed`, for a script."""
    voices = espeak_voices(script.language)
    if not voices:
        raise _no_voice(script.language)
    return _speak([_for_espeak(script)], voices[variant], 1.0, None)[0]


def _for_espeak(script: Script) -> str:
    """Only the front end writes brackets here, since a typed bracket is no part of a word."""
    return script.espeak_input or _plain(script.spoken)


def _speak(
    texts: Sequence[str], voice: str, stretch: float, models: ModelFolder | None, *, keep_loaded: bool = False
) -> list[TimedSpeech]:
    if not texts:
        return []
    piper_model = str(models.voice(voice)) if models and voice in _PIPER else None
    # eSpeak NG starts quickly, and a process that was kept would speak differently after other texts.
    speak = LOADED_VOICE.speak if keep_loaded and piper_model else speak_once
    with tempfile.TemporaryDirectory(prefix="sayable-voice-") as folder:
        speak(SpeechRequest(voice, piper_model, stretch, list(texts), folder))
        stems = (Path(folder) / str(index) for index in range(len(texts)))
        return [
            (_load_normalised(stem.with_suffix(".wav")), _phonemes(stem.with_suffix(".json")))
            for stem in stems
        ]


def _chosen_voice(language: str, voice: str | None) -> str:
    offered = voices_for(language)
    if not offered:
        raise _no_voice(language)
    if voice is not None and voice not in (*offered, *espeak_voices(language), optional_voice(language)):
        raise ModelError(f"“{voice}” is not a voice for “{language}”. Choose from {', '.join(offered)}.")
    return voice or offered[0]


def _no_voice(language: str) -> Refusal:
    return Refusal(
        "needs_reference", f"There is no synthetic voice for “{language}”. Add a reference recording."
    )


def _plain(text: str) -> str:
    """The text without the brackets and control characters that eSpeak would take for instructions."""
    kept = (" " if mark in "[]<>" or unicodedata.category(mark) in ("Cc", "Cs") else mark for mark in text)
    plain = " ".join("".join(kept).split())
    if not any(mark.isalnum() for mark in plain):
        raise _nothing_to_say()
    return plain


def _nothing_to_say() -> Refusal:
    return Refusal("bad_text", "This text has no words that the voice can say. Type a word or a sentence.")


def _load_normalised(path: Path) -> Samples:
    try:
        samples = decode(path, _SPOKEN_LIMITS)
    except Refusal as refusal:
        raise _nothing_to_say() from refusal
    if not samples.any():
        raise _nothing_to_say()
    return np.pad(samples * np.float32(_PEAK / np.abs(samples).max()), _MARGIN_SAMPLES)


def _phonemes(path: Path) -> list[tuple[str, Seconds]]:
    return [(ipa, start + _MARGIN_SAMPLES / SAMPLE_RATE) for ipa, start in json.loads(path.read_bytes())]
