"""A pytest plugin that shares the tests between xdist's workers. It loads before numpy and numba do.

Models and synthetic speech need nothing here: each file is made under a lock and moved into place whole.
"""

import os
from pathlib import Path

import pytest

_THREAD_POOLS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS")
_USE_THE_DEMO = ("tests/app/test_backup.py", "tests/app/test_demo.py", "tests/browser/test_accessibility.py")
_LONGEST_FIRST = (
    "demo",
    "server",
    "tests/fuzz/",
    "tests/engine/training/test_recipe.py",
    "tests/test_install.py",
    "tests/app/test_access.py",
    "tests/servers/",
    "tests/browser/",
    "tests/release/",
    "tests/engine/training/",
    "tests/engine/preparation/",
    "tests/engine/evaluation/",
    "tests/app/",
)
"""The short tests come last, so that the workers finish together."""

# A worker has one core, and so do the processes that its tests start.
os.environ.update(dict.fromkeys(_THREAD_POOLS, "1"))
if worker := os.environ.get("PYTEST_XDIST_WORKER"):
    # Numba numbers a function's cached signatures with no lock, so two writers can swap them.
    os.environ["NUMBA_CACHE_DIR"] = str(Path(__file__).parents[2] / ".pytest_cache" / "numba" / worker)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    if not worker:
        return
    for item in items:
        item.add_marker(pytest.mark.xdist_group(_group(item)))
    items.sort(key=_sort_key)


def _group(item):
    """The xdist group of a test: its file, or `demo` or `server` where files share those fixtures."""
    file = item.nodeid.partition("::")[0]
    if file in _USE_THE_DEMO:
        return "demo"
    return "server" if file.startswith("tests/browser/") and "server" in item.fixturenames else file


def _sort_key(item):
    starts = [_group(item).startswith(start) for start in _LONGEST_FIRST]
    return [*starts, True].index(True)
