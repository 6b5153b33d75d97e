"""Environment variables that libraries read when they are first imported. Child processes inherit them."""

import atexit
import os
import shutil
import tempfile
from pathlib import Path

import platformdirs


def configure_libraries() -> None:
    # ONNX Runtime would otherwise report to Microsoft, and keep a device id in the user's cache.
    os.environ["ORT_DISABLE_TELEMETRY"] = "1"
    if not os.environ.get("NUMBA_CACHE_DIR") and not _numba_can_cache():
        # With nowhere to write, numba fails at import. Its files are code, so the folder is private.
        folder = os.environ["NUMBA_CACHE_DIR"] = tempfile.mkdtemp(prefix="sayable-numba-")
        atexit.register(shutil.rmtree, folder, ignore_errors=True)


def _numba_can_cache() -> bool:
    """Whether the package's folder or the user's cache is writable. In a container, often neither is."""
    return _can_create(Path(__file__).with_name("__pycache__")) or _can_create(
        Path(platformdirs.user_cache_dir("numba"))
    )


def _can_create(folder: Path) -> bool:
    nearest = next(filter(os.path.exists, (folder, *folder.parents)))
    return os.access(nearest, os.W_OK)
