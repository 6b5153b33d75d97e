"""Cold-start time."""

import subprocess
import sys
from collections.abc import Callable, Iterator
from pathlib import Path

from app.cli.benchmark.harness import BenchmarkHarness
from app.cli.benchmark.live_server import SAYABLE, child_environment
from app.cli.benchmark.measures import BenchmarkResult, time_interleaved, time_ratio

_IMPORTS = "import numpy, scipy.signal, numba, onnxruntime"


def start(harness: BenchmarkHarness) -> Iterator[BenchmarkResult]:
    """Cold-start time. An untimed first run fills the bytecode and Numba caches, as after any install."""
    clip, settings = harness.clips[0], child_environment(harness, threads=harness.threads)
    settings.pop("PYTHONDONTWRITEBYTECODE", None)

    def run(*command: str | Path) -> Callable[[None], object]:
        return lambda _: subprocess.run(
            command, cwd=harness.folder, env=settings, capture_output=True, check=True
        )

    ours, floor = time_interleaved(
        [None], run(*SAYABLE, "assess", clip.path, clip.text), run(sys.executable, "-c", _IMPORTS), rounds=3
    )
    name = "`sayable assess` from a cold process, against importing its four largest libraries"
    yield time_ratio(name, ours, floor, "at most", 2, encoding=(harness.encoding_seconds(clip), 0))
