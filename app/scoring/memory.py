"""Handing freed memory back to the system."""

import ctypes
import sys

# glibc keeps what a thread has freed for that thread, so each would hold on to its largest job's peak.
_trim = getattr(ctypes.CDLL(None), "malloc_trim", None) if sys.platform == "linux" else None


def release() -> None:
    if _trim:
        _trim(0)
