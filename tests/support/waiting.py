"""Waiting for another thread or process."""

import time


def eventually(check, *, seconds=180):
    """Poll `check` and return its first truthy result. The timeout only guards against a hang."""
    deadline = time.monotonic() + seconds
    while not (found := check()):
        assert time.monotonic() < deadline, "The background work never got there."
        time.sleep(0.05)
    return found
