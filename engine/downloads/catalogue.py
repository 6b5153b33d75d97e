"""The files that Sayable downloads from Hugging Face, pinned by revision, size and SHA-256."""

from dataclasses import dataclass


@dataclass(frozen=True)
class HubFile:
    """One file, at `address` relative to the hub. A download must match `size` in bytes and `sha256`."""

    address: str
    size: int
    sha256: str

    @property
    def name(self) -> str:
        return self.address.rpartition("/")[2]


WHISPER_WEIGHTS = HubFile(
    "openai/whisper-base/resolve/e37978b90ca9030d5170a5c07aadb050351a65bb/model.safetensors",
    290_403_936,
    "07cadb9f25677c8d50df603e66a98fbd842cce45047139baeb16e6219a1e807b",
)

_VOICES = "rhasspy/piper-voices/resolve/787e2bde51f316fdd6727dbe37b765f37c766413"


def _voice_file(name: str, size: int, sha256: str) -> HubFile:
    folder = name.partition(".")[0].replace("-", "/")
    return HubFile(f"{_VOICES}/en/{folder}/{name}", size, sha256)


_VOICE_FILES = (
    _voice_file(
        "en_GB-cori-high.onnx",
        114_219_352,
        "470b4dd634c98f8a4850d7626ffc3dfc90774628eeef6605a6dd8f88f30a5903",
    ),
    _voice_file(
        "en_GB-cori-high.onnx.json", 4_963, "9e7fb5b5671612c22f3c81cbe46c1ae87b031a4632bcb509e499dad6f1e2adec"
    ),
    _voice_file(
        "en_US-john-medium.onnx",
        63_531_379,
        "789c6c875726e627ddee93d51d8727859abe9c091c3d141591f4b83c2072e988",
    ),
    _voice_file(
        "en_US-john-medium.onnx.json",
        4_965,
        "af60f177b6b550f3d7a302720c0fb89e7f94a82b5dca464775ef63b1c69ba09a",
    ),
    _voice_file(
        "en_US-ljspeech-medium.onnx",
        63_531_379,
        "6f52a751e2349abe7a76735eb09dc1875298c77ea2342ffd2fef79ff81b87f22",
    ),
    _voice_file(
        "en_US-ljspeech-medium.onnx.json",
        4_972,
        "141d612cc0a95ed7efc1ca936b845c2364967f2e9217c5dbfcf69fc4d6c65860",
    ),
)
VOICE_FILES = {file.name: file for file in _VOICE_FILES}
"""Each Piper voice is a model, `NAME.onnx`, and its settings, `NAME.onnx.json`."""


ENCODER_FILE = "whisper-base-encoder-int8-v1.onnx"
"""The encoder that is converted from `WHISPER_WEIGHTS`. Its name is part of the model version."""
