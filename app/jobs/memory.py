"""Returning freed memory to the operating system.

glibc keeps freed memory in per-thread arenas, so each thread would retain its largest job's peak.
"""

import ctypes
import platform

_glibc = ctypes.CDLL(None) if platform.libc_ver()[0] == "glibc" else None
_TRIM_THRESHOLD, _MMAP_THRESHOLD = -1, -3
_MMAP_THRESHOLD_BYTES = 3 * 2**20
"""Above the size of a sentence's arrays, which thus avoid the cost of fresh pages."""
_TRIM_THRESHOLD_BYTES = 16 * 2**20


def tune_malloc() -> None:
    """Make glibc return large blocks to the system as soon as they are freed."""
    if _glibc:
        _glibc.mallopt(_MMAP_THRESHOLD, _MMAP_THRESHOLD_BYTES)
        _glibc.mallopt(_TRIM_THRESHOLD, _TRIM_THRESHOLD_BYTES)


def release() -> None:
    if _glibc:
        _glibc.malloc_trim(0)
