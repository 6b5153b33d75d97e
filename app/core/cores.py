"""How many processor cores, and how much memory, this process may use."""

import math
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath

_WEB_BYTES, _SCORER_BYTES = 400 * 10**6, 550 * 10**6
"""The memory to allow for the server itself, and for each scoring process with its decoder and voice."""


def default_workers(root: Path = Path("/")) -> int:
    """A scoring process for each core that there is memory for. At least two, as one takes no long job."""
    limits = [limit for (limit,) in _cgroup_limits(root, "memory", ["memory.limit_in_bytes"], ["memory.max"])]
    with suppress(AttributeError, ValueError, OSError):  # Windows has no sysconf.
        limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    return max(min([usable_cores(root), *((limit - _WEB_BYTES) // _SCORER_BYTES for limit in limits)]), 2)


def usable_cores(root: Path = Path("/")) -> int:
    """The cores in this process's affinity, or fewer under a cgroup's quota, as in a container."""
    allowed = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    quotas = _cgroup_limits(root, "cpu", ["cpu.cfs_quota_us", "cpu.cfs_period_us"], ["cpu.max"])
    return min([allowed, *(math.ceil(quota / period) for quota, period in quotas)])


def _cgroup_limits(root: Path, controller: str, v1: list[str], v2: list[str]) -> Iterator[list[int]]:
    """The numbers in these files, for this process's cgroup and each above it that sets a limit."""
    try:
        lines = (root / "proc/self/cgroup").read_text().splitlines()
    except OSError:
        return
    for _, controllers, path in (line.split(":", 2) for line in lines):
        if controllers and controller not in controllers.split(","):
            continue
        group = PurePosixPath(path.lstrip("/"))
        for each in (group, *group.parents):
            folder = root / "sys/fs/cgroup" / controllers / each
            with suppress(OSError, ValueError):  # No limit reads "max" or -1.
                text = " ".join((folder / name).read_text() for name in (v1 if controllers else v2))
                if min(numbers := [int(word) for word in text.split()]) > 0:
                    yield numbers
