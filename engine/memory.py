"""Returning freed memory to the operating system, which glibc would keep for later."""

import ctypes
import platform

from engine.arrays import Samples

_glibc = ctypes.CDLL(None) if platform.libc_ver()[0] == "glibc" else None
_TRIM_THRESHOLD, _MMAP_THRESHOLD = -1, -3
_MMAP_THRESHOLD_BYTES = 3 * 2**20
"""Above the size of a sentence's arrays, which thus avoid the cost of fresh pages."""
_TRIM_THRESHOLD_BYTES = 16 * 2**20
_LONG_BYTES = 2 * 2**20
"""About half a minute of samples."""


def tune_malloc() -> None:
    """Make glibc return large blocks as soon as they are freed. It affects the whole process."""
    if _glibc:
        _glibc.mallopt(_MMAP_THRESHOLD, _MMAP_THRESHOLD_BYTES)
        _glibc.mallopt(_TRIM_THRESHOLD, _TRIM_THRESHOLD_BYTES)


def release_memory() -> None:
    if _glibc:
        _glibc.malloc_trim(0)


def release_after(samples: Samples) -> None:
    """If `samples` are long, release what the last step on them freed, and from now on every large block."""
    if samples.nbytes > _LONG_BYTES:
        tune_malloc()
        release_memory()
