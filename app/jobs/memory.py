"""Handing freed memory back to the system.

glibc keeps what a thread has freed for that thread, so each would hold on to its largest job's peak.
"""

import ctypes
import platform

_glibc = ctypes.CDLL(None) if platform.libc_ver()[0] == "glibc" else None
_TRIM_THRESHOLD, _MMAP_THRESHOLD = -1, -3
_OWN_PAGES_FROM = 3 * 2**20
"""A sentence's arrays are smaller, and so are spared the cost of new pages."""
_MOST_KEPT = 16 * 2**20


def keep_little() -> None:
    """Have large blocks go back as soon as they are freed."""
    if _glibc:
        _glibc.mallopt(_MMAP_THRESHOLD, _OWN_PAGES_FROM)
        _glibc.mallopt(_TRIM_THRESHOLD, _MOST_KEPT)


def release() -> None:
    if _glibc:
        _glibc.malloc_trim(0)
