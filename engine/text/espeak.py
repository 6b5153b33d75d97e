"""A ctypes binding to eSpeak NG's G2P. Calls take a lock, since the library keeps global state."""

import ctypes
import re
import threading
from functools import cache, lru_cache

import espeakng_loader

from engine.errors import ModelError

_SYNCHRONOUS = 2
_DO_NOT_EXIT = 0x8000
_UTF8 = 1
_IPA = 2
_SEPARATOR = "\t"
_LANGUAGE_SWITCH = re.compile(r"\([\w-]+\)")
_lock = threading.Lock()


class _EspeakVoiceStruct(ctypes.Structure):
    _fields_ = (("name", ctypes.c_char_p), ("languages", ctypes.c_char_p), ("identifier", ctypes.c_char_p))


@cache
def _library() -> ctypes.CDLL:
    library = ctypes.CDLL(espeakng_loader.get_library_path())
    data = espeakng_loader.get_data_path()
    if library.espeak_Initialize(_SYNCHRONOUS, 0, data.encode(), _DO_NOT_EXIT) <= 0:
        raise ModelError(f"eSpeak NG could not read its data in {data}. Reinstall espeakng-loader.")
    library.espeak_TextToPhonemes.restype = ctypes.c_char_p
    library.espeak_ListVoices.restype = ctypes.POINTER(ctypes.POINTER(_EspeakVoiceStruct))
    return library


@cache
def voices() -> frozenset[str]:
    """The names of the installed voices, in lower case."""
    names: list[str] = []
    with _lock:
        listed = _library().espeak_ListVoices(None)
        while voice := listed[len(names)]:
            names.append(re.split(r"[/\\]", voice.contents.identifier.decode())[-1].lower())
    return frozenset(names)


def phonemise(text: str, voice: str, *, ipa: bool = True) -> tuple[tuple[str, ...], ...]:
    """The phones of each word that eSpeak speaks, in IPA or in its own ASCII names.

    A stress mark is part of its vowel. eSpeak may join or split the text's words.
    """
    output = _LANGUAGE_SWITCH.sub("", _transcribe(text, voice, ipa))
    return tuple(phones for word in output.split(" ") if (phones := tuple(word.split())))


def switches_language(text: str, voice: str) -> bool:
    """Whether eSpeak reads some of the text by another language's rules."""
    return _LANGUAGE_SWITCH.search(_transcribe(text, voice, True)) is not None


@lru_cache(maxsize=4096)
def _transcribe(text: str, voice: str, ipa: bool) -> str:
    remaining = ctypes.c_char_p(encoded := text.encode())
    mode = (_IPA if ipa else 0) | ord(_SEPARATOR) << 8
    clauses = []
    with _lock:
        library = _library()
        if library.espeak_SetVoiceByName(voice.encode()) != 0:
            raise ModelError(f"eSpeak NG has no voice “{voice}”. Reinstall espeakng-loader.")
        # Each call takes one clause and moves the pointer on; `encoded` keeps the bytes alive.
        for _ in encoded:
            clauses.append(library.espeak_TextToPhonemes(ctypes.byref(remaining), _UTF8, mode) or b"")
            if remaining.value is None:
                break
    return b" ".join(clauses).decode(errors="ignore")
