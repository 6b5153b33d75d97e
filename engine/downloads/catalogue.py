"""The files that Sayable downloads from Hugging Face, pinned by revision, size and SHA-256."""

from dataclasses import dataclass


@dataclass(frozen=True)
class HubFile:
    """One file, at `address` relative to the hub. A download must match `size` in bytes and `sha256`.

    The bytes in `unused` are not fetched. They are left as a hole in the file, and out of `sha256`.
    """

    address: str
    size: int
    sha256: str
    unused: range = range(0)

    @property
    def parts(self) -> list[range]:
        """The runs of bytes that are fetched."""
        return [each for each in (range(self.unused.start), range(self.unused.stop, self.size)) if each]

    @property
    def name(self) -> str:
        return self.address.rpartition("/")[2]


WHISPER_WEIGHTS = HubFile(
    "openai/whisper-base/resolve/e37978b90ca9030d5170a5c07aadb050351a65bb/model.safetensors",
    290_403_936,
    "07cadb9f25677c8d50df603e66a98fbd842cce45047139baeb16e6219a1e807b",
)
LARGE_WHISPER_WEIGHTS = HubFile(
    "openai/whisper-small/resolve/973afd24965f72e36ca33b3055d56a652f456b4d/model.safetensors",
    966_995_080,
    "ca60f0476bb0829ceeb8a76dafc6d918318cd2a08cbcdc0b6688df0e39e09c7c",
    unused=range(55_432, 614_378_632),  # The decoder's weights.
)

_VOICES = "787e2bde51f316fdd6727dbe37b765f37c766413"


def _voice_file(name: str, size: int, sha256: str, revision: str = _VOICES) -> HubFile:
    folder = name.partition(".")[0].replace("-", "/")
    return HubFile(f"rhasspy/piper-voices/resolve/{revision}/{name[:2]}/{folder}/{name}", size, sha256)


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

# Earlier revisions of these were fine-tuned from a voice that is licensed for research only.
_RETRAINED = "e9ab671f2a0e50a701b34361136ba3e6a3a9eb0c"
_RETRAINED_GERMAN = "e9c8a39444359388adaa94255becb37a5a2b8e51"
_OPTIONAL_VOICE_FILES = (
    _voice_file(
        "es_ES-davefx-medium.onnx",
        63_221_984,
        "d2c9224e122321aac3c33343957fff4d0f465226cb74c66b0f520ca3f8c0dd07",
        _RETRAINED,
    ),
    _voice_file(
        "es_ES-davefx-medium.onnx.json",
        5_458,
        "531c4051502e1acbc10b42437f11679bfce9e3919e1796e51fabd73e01e7fd2e",
        _RETRAINED,
    ),
    _voice_file(
        "fr_FR-siwis-medium.onnx",
        63_221_984,
        "b1d946fd68d0347155fa59bce0a018924abbef3c1561181db45ca463d83963ef",
        _RETRAINED,
    ),
    _voice_file(
        "fr_FR-siwis-medium.onnx.json",
        5_458,
        "df814aa3dfedd00510a07144442cc0a220ff21e43d03c3b078444fc0be68fc37",
        _RETRAINED,
    ),
    _voice_file(
        "de_DE-thorsten-medium.onnx",
        63_221_984,
        "fd270eb3d1ebf91d763f8a0f949b1b1bebdfefaea18c3aaf8577dd34536e064f",
        _RETRAINED_GERMAN,
    ),
    _voice_file(
        "de_DE-thorsten-medium.onnx.json",
        6_455,
        "e5bb7410dcbbcc0be6f4544f6bc66612b315ab5cb3099ec44bb46d860bc7cca9",
        _RETRAINED_GERMAN,
    ),
)
OPTIONAL_VOICE_FILES = {file.name: file for file in _OPTIONAL_VOICE_FILES}
"""The same for the voices that are fetched on first use. eSpeak NG speaks until they are there."""


ENCODER_FILE = "whisper-base-encoder-int8-v1.onnx"
"""The encoder that is converted from `WHISPER_WEIGHTS`. Its name is part of the model version."""
LARGE_ENCODER_FILE = "whisper-small-encoder-int8-v1.onnx"
"""The same for `LARGE_WHISPER_WEIGHTS`. Languages other than English are heard with both encoders."""
