"""The folder of downloaded models. Installs are atomic, so a file is either complete or absent."""

import hashlib
import os
import shutil
import subprocess
import sys
import time
from collections.abc import Callable
from functools import lru_cache, partial
from pathlib import Path

import platformdirs

from engine.downloads import catalogue
from engine.downloads.background import start_once
from engine.downloads.catalogue import ENCODER_FILE, LARGE_ENCODER_FILE
from engine.errors import MissingVoice, ModelError

_ADVICE = (
    "Check the connection and the free disk space, then try again. For a server with no internet, run "
    "`sayable models fetch` on a connected machine, copy the folder that it prints to this one, "
    "and set SAYABLE_MODEL_DIR to the copy."
)
_VOICE_RETRY_SECONDS = 600
_CONVERT = (
    "import sys; from pathlib import Path; sys.path.insert(0, sys.argv[1]); "
    "from engine.downloads.encoder_graph import build_encoder; build_encoder(*map(Path, sys.argv[2:]))"
)


class ModelFolder:
    """Gives the path of each model, downloading it where it is missing or damaged.

    The default folder is `SAYABLE_MODEL_DIR`, or else the user's cache. A complete folder needs no
    network and may be read-only. Every method raises `ModelError` where a model cannot be had.
    """

    def __init__(self, path: Path | None = None) -> None:
        default = os.environ.get("SAYABLE_MODEL_DIR") or platformdirs.user_cache_path("sayable") / "models"
        self.path = Path(path or default).expanduser().absolute()
        self._retry_voices_at = 0.0

    def encoder(self) -> Path:
        """The path of the int8 encoder, which all scoring needs."""
        return self._encoder(ENCODER_FILE, catalogue.WHISPER_WEIGHTS)

    def large_encoder(self) -> Path:
        """The path of the int8 encoder that is added for languages other than English."""
        return self._encoder(LARGE_ENCODER_FILE, catalogue.LARGE_WHISPER_WEIGHTS)

    def voice(self, name: str) -> Path:
        """The path of a Piper voice's model. Its settings lie beside it, with `.json` added to the name."""
        if f"{name}.onnx" in catalogue.OPTIONAL_VOICE_FILES:
            self._voice_file(f"{name}.onnx.json")
            return self._voice_file(f"{name}.onnx")
        if f"{name}.onnx" not in catalogue.VOICE_FILES:
            raise ModelError(f"There is no Piper voice called “{name}”.")
        self._voice_file_unless_failing(f"{name}.onnx.json")
        return self._voice_file_unless_failing(f"{name}.onnx")

    def has_voice(self, name: str, *, fetch: bool) -> bool:
        """Whether an optional voice is installed. If not, `fetch` starts its download in the background."""
        files = (catalogue.OPTIONAL_VOICE_FILES[f"{name}.onnx{suffix}"] for suffix in ("", ".json"))
        if all(_digest(self.path / file.name) == file.sha256 for file in files):
            return True
        if fetch:
            start_once(self.path / name, partial(self.voice, name))
        return False

    def fetch_optional_voices(self) -> None:
        for name in catalogue.OPTIONAL_VOICE_FILES:
            self._voice_file(name)

    def fetch_for_serving(self) -> list[ModelError]:
        """Fetch the encoder, which scoring needs, and try the rest. Returns one failure a missing file."""
        self.encoder()
        failures: list[ModelError] = []
        for name in catalogue.VOICE_FILES:
            try:
                self._voice_file_unless_failing(name)
            except MissingVoice as failure:
                failures.append(failure)
        try:
            self.large_encoder()
        except ModelError as failure:
            failures.append(failure)
        return failures

    def fetch_all(self) -> None:
        self.encoder()
        self.large_encoder()
        for name in catalogue.VOICE_FILES:
            self._voice_file(name)

    def lacking(self) -> list[str]:
        """The names of the missing or damaged models, which `fetch_all` would download."""
        encoders, voices = (ENCODER_FILE, LARGE_ENCODER_FILE), catalogue.VOICE_FILES.items()
        return [
            *(name for name in encoders if not _matches_checksum_file(self.path / name)),
            *(name for name, file in voices if _digest(self.path / name) != file.sha256),
        ]

    def _encoder(self, name: str, source: catalogue.HubFile) -> Path:
        """An encoder is converted locally, so its checksum is kept beside it."""
        target = self.path / name
        return self._provide(target, partial(_matches_checksum_file, target), partial(_make_encoder, source))

    def _voice_file_unless_failing(self, name: str) -> Path:
        """After a failed download, none is tried for a while, so that each request does not wait for one."""
        target = self.path / name
        if time.monotonic() < self._retry_voices_at and _digest(target) != catalogue.VOICE_FILES[name].sha256:
            raise MissingVoice(f"The model {target} is missing or damaged. {_ADVICE}")
        try:
            return self._voice_file(name)
        except ModelError as error:
            self._retry_voices_at = time.monotonic() + _VOICE_RETRY_SECONDS
            raise MissingVoice(str(error)) from error

    def _voice_file(self, name: str) -> Path:
        file, target = (catalogue.VOICE_FILES | catalogue.OPTIONAL_VOICE_FILES)[name], self.path / name
        return self._provide(target, lambda: _digest(target) == file.sha256, partial(_download, file))

    def _provide(self, target: Path, is_valid: Callable[[], bool], make: Callable[[Path], None]) -> Path:
        """`target`, after installing it with `make`, under a file lock, unless it `is_valid` already."""
        if is_valid():
            return target
        from filelock import FileLock

        from engine.downloads.transfer import DownloadError

        state = "damaged" if os.path.lexists(target) else "missing"
        try:
            self.path.mkdir(parents=True, exist_ok=True)
            with FileLock(self.path / f".{target.name}.lock"):
                if not is_valid():
                    _install(target, make)
        except (DownloadError, OSError) as error:
            cause = error if isinstance(error, DownloadError) else f"it cannot be written ({error.strerror})"
            raise ModelError(f"The model {target} is {state}, and {cause}. {_ADVICE}") from error
        return target


def _install(target: Path, make: Callable[[Path], None]) -> None:
    """Make a model in a staging folder, then move it into place, after any file that comes with it."""
    staging = target.with_name(f".{target.name}.partial")
    # A process that was killed leaves this behind; the caller's lock shows that nobody is using it.
    shutil.rmtree(staging, ignore_errors=True)
    staging.mkdir()
    try:
        make(staging / target.name)
        for made in sorted(staging.iterdir(), key=lambda path: path.name == target.name):
            made.replace(target.with_name(made.name))
    finally:
        shutil.rmtree(staging, ignore_errors=True)


def _download(file: catalogue.HubFile, target: Path) -> None:
    from engine.downloads.transfer import download

    download(file, target)


def _make_encoder(source: catalogue.HubFile, target: Path) -> None:
    weights = target.with_name(source.name)
    _download(source, weights)
    print("Converting the speech encoder", file=sys.stderr, flush=True)
    # In a child, so that a server does not keep the converter's memory.
    arguments = [str(path) for path in (Path(__file__).parents[2], weights, target)]
    child = subprocess.run([sys.executable, "-P", "-c", _CONVERT, *arguments], capture_output=True)
    if child.returncode:
        cause = child.stderr.decode(errors="replace").strip().rpartition("\n")[2] or "it was stopped"
        raise ModelError(f"The speech encoder could not be converted ({cause}). {_ADVICE}")
    weights.unlink()
    _checksum_file(target).write_text(f"{_digest(target)}  {target.name}\n")


def _checksum_file(model: Path) -> Path:
    return model.with_name(f"{model.name}.sha256")


def _matches_checksum_file(model: Path) -> bool:
    try:
        return _checksum_file(model).read_text(errors="replace").split()[:1] == [_digest(model)]
    except OSError:
        return False


def _digest(path: Path) -> str | None:
    """A file's SHA-256, or None where it cannot be read."""
    try:
        status = path.stat()
        return _digest_of_version(path, (status.st_ino, status.st_size, status.st_ctime_ns))
    except OSError:
        return None


@lru_cache(maxsize=32)
def _digest_of_version(path: Path, version: tuple[int, int, int]) -> str:
    """A cached SHA-256. `version` is only a cache key, so that a file is read again once it has changed."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
