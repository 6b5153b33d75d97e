"""The process in which a voice speaks: a line of JSON for each request, two files for each text.

The files are the sound (WAV) and the phonemes' start times (JSON, empty for Piper).
It is run as a script and imports nothing of the engine, so it starts quickly and stays small.
"""

import ctypes
import json
import re
import signal
import sys
import wave
from collections.abc import Iterable, Iterator
from itertools import takewhile
from pathlib import Path

_SEED = 1


class Piper:
    _SHORT_PHONEMES = 12
    _SHORT_STRETCH = 1.2
    """The voices learned from sentences, and hurry a word that stands alone."""
    _MOST_PHONEMES = 160
    """Memory grows with the length of what is spoken in one go."""
    _PAUSE_SECONDS = 0.25

    def __init__(self, model: str) -> None:
        import onnxruntime
        from piper import PiperConfig, PiperVoice

        options = onnxruntime.SessionOptions()
        options.intra_op_num_threads = 1
        # Each of these keeps buffers for later, which adds 100 MB or more to the peak.
        options.enable_cpu_mem_arena = options.enable_mem_pattern = options.enable_mem_reuse = False
        # Optimising the graph triples the time to load it, and the voice speaks no faster.
        options.graph_optimization_level = onnxruntime.GraphOptimizationLevel.ORT_DISABLE_ALL
        config = PiperConfig.from_dict(json.loads(Path(f"{model}.json").read_bytes()))
        self._voice = PiperVoice(session=onnxruntime.InferenceSession(model, options), config=config)
        self.sample_rate = config.sample_rate
        self.phonemes: list[tuple[str, float]] = []

    def speak(self, text: str, stretch: float) -> Iterator[bytes]:
        import numpy as np
        from piper import SynthesisConfig

        for index, phonemes in enumerate(self._phrases(text, round(self._MOST_PHONEMES / stretch))):
            if index:
                yield bytes(2 * round(self._PAUSE_SECONDS * stretch * self.sample_rate))
            scale = stretch * (self._SHORT_STRETCH if len(phonemes) <= self._SHORT_PHONEMES else 1)
            # Without its noise a voice is clearer, and says a text the same way every time.
            config = SynthesisConfig(length_scale=scale, noise_scale=0.0, noise_w_scale=0.0)
            sound = np.asarray(
                self._voice.phoneme_ids_to_audio(self._voice.phonemes_to_ids(phonemes), config)
            )
            yield (sound * (32_000 / max(np.abs(sound).max(), 1e-3))).astype(np.int16).tobytes()

    def _phrases(self, text: str, most_phonemes: int) -> Iterator[list[str]]:
        """Each sentence's phonemes, with a long one split at a comma, or else between words."""
        ended = f"{text}." if text[-1].isalnum() or text[-1] == "]" else text
        # Piper drops a mark that follows [[phonemes]], and the pause or the falling pitch with it.
        for sentence in self._voice.phonemize(re.sub(r"\]\]([.,;:?!])", r"\1]]", ended)):
            while len(sentence) > most_phonemes:
                head = "".join(phoneme[0] for phoneme in sentence[:most_phonemes])
                cut = max(map(head.rfind, ",;:")) + 1 or head.rfind(" ") + 1 or len(head)
                yield sentence[:cut]
                sentence = sentence[cut:]
            if any(phoneme.isalpha() for phoneme in sentence):
                yield sentence


class EspeakEvent(ctypes.Structure):
    _fields_ = (
        ("type", ctypes.c_int),
        ("message", ctypes.c_uint),
        ("text_position", ctypes.c_int),
        ("length", ctypes.c_int),
        ("milliseconds", ctypes.c_int),
        ("sample", ctypes.c_int),
        ("user_data", ctypes.c_void_p),
        ("name", ctypes.c_char * 8),
    )


class Espeak:
    _SYNCHRONOUS = 2
    _DO_NOT_EXIT = 0x8000
    _IPA_EVENTS = 0x0003
    _PHONEME_EVENT = 7
    _RATE_PARAMETER = 1
    _WORDS_A_MINUTE = 150
    _UTF8_WITH_PHONEMES = 0x101
    """Phoneme names may be given in double square brackets."""
    _Receiver = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_void_p, ctypes.c_int, ctypes.POINTER(EspeakEvent))

    def __init__(self, voice: str) -> None:
        import espeakng_loader

        self._library = ctypes.CDLL(espeakng_loader.get_library_path())
        data = espeakng_loader.get_data_path().encode()
        options = self._DO_NOT_EXIT | self._IPA_EVENTS
        self.sample_rate = self._library.espeak_Initialize(self._SYNCHRONOUS, 0, data, options)
        if self.sample_rate <= 0 or self._library.espeak_SetVoiceByName(voice.encode()):
            sys.exit("eSpeak NG cannot load it; reinstall espeakng-loader")
        self._pieces: list[bytes] = []
        self.phonemes: list[tuple[str, float]] = []
        self._receiver = self._Receiver(self._receive)
        self._library.espeak_SetSynthCallback(self._receiver)

    def speak(self, text: str, stretch: float) -> Iterator[bytes]:
        self._library.espeak_SetParameter(self._RATE_PARAMETER, round(self._WORDS_A_MINUTE / stretch), 0)
        self._pieces.clear()
        self.phonemes.clear()
        self._library.espeak_ng_SetRandSeed(ctypes.c_long(_SEED))
        encoded = text.encode()
        size = ctypes.c_size_t(len(encoded) + 1)
        if self._library.espeak_Synth(encoded, size, 0, 1, 0, self._UTF8_WITH_PHONEMES, None, None):
            sys.exit("eSpeak NG could not speak the text")
        yield from self._pieces

    def _receive(self, samples: int | None, count: int, events: Iterable[EspeakEvent]) -> int:
        if samples:
            self._pieces.append(ctypes.string_at(samples, 2 * count))
        for event in takewhile(lambda event: event.type, events):
            if event.type == self._PHONEME_EVENT:
                name = event.name.decode(errors="ignore")
                # A switch of language, such as "(en)", takes no time.
                if not name.startswith("("):
                    self.phonemes.append((name, event.milliseconds / 1000))
        return 0


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # It ends when its parent closes the pipe.
    voice: Piper | Espeak | None = None
    for request in map(json.loads, sys.stdin.buffer):
        model = request["piper_model"]
        voice = voice or (Piper(model) if model else Espeak(request["voice"]))
        for index, text in enumerate(request["texts"]):
            stem = Path(request["folder"]) / str(index)
            with wave.open(f"{stem}.wav", "wb") as file:
                file.setparams((1, 2, voice.sample_rate, 0, "NONE", ""))
                file.writeframes(b"".join(voice.speak(text, request["stretch"])))
            stem.with_suffix(".json").write_text(json.dumps(voice.phonemes))
        print("spoken", flush=True)


if __name__ == "__main__":
    main()
