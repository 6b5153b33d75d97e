"""Cold-start time and peak memory."""

import re
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

from app.cli.benchmark.harness import BenchmarkHarness
from app.cli.benchmark.live_server import SAYABLE, child_environment, run_server
from app.cli.benchmark.measures import BenchmarkResult, in_ms, time_interleaved
from engine import Limits

_IMPORTS = "import numpy, scipy.signal, numba, onnxruntime"
_MAX_MEGABYTES = 600
_SPOKEN_WORDS = 80
"""Synthesis runs one phrase at a time, so a few of the longest phrases reach its peak memory."""
_POLL_SECONDS = 0.02


def start(harness: BenchmarkHarness) -> Iterator[BenchmarkResult]:
    """Cold-start time. An untimed first run fills the bytecode and Numba caches, as after any install."""
    clip, settings = harness.clips[0], child_environment(harness, threads=harness.threads)
    settings.pop("PYTHONDONTWRITEBYTECODE", None)

    def run(*command: str | Path) -> Callable[[None], object]:
        return lambda _: subprocess.run(
            command, cwd=harness.folder, env=settings, capture_output=True, check=True
        )

    ours, floor = time_interleaved(
        [None], run(*SAYABLE, "assess", clip.path, clip.text), run(sys.executable, "-c", _IMPORTS)
    )
    name = "`sayable assess` from a cold process, against importing its four largest libraries"
    yield BenchmarkResult(name, ours / floor, in_ms(ours, floor), "at most", 2)


def memory(harness: BenchmarkHarness) -> Iterator[BenchmarkResult]:
    """Peak resident memory of the server and its children. It reads `/proc`, so it needs Linux."""
    longest = harness.lasting(Limits.max_seconds)
    text = " ".join(re.findall(r"[\w']+", longest.text)[:_SPOKEN_WORDS])
    with run_server(harness, 1) as server:
        (learner,) = server.learners

        def use() -> None:
            # Preparing an item loads more libraries, as it will have in any server that is in use.
            server.post(
                learner,
                "/api/v1/assessments",
                text="hola",
                language="es",
                audio=harness.clips[0].path.read_bytes(),
            )
            for clip in (harness.clips[0], longest, longest):
                server.attempt(learner, clip)
            for language in ("en", "en-GB"):
                server.post(learner, "/model/audio", text=text, language=language, slow="true")

        peaks = _peaks(server.process_id, use)
    basis = ", ".join(f"{kind} {megabytes:.0f} MB" for kind, megabytes in peaks.items())
    name = f"Peak memory of one process, with a recording of {longest.seconds:.0f} s and each voice"
    yield BenchmarkResult(name, max(peaks.values()), basis, "at most", _MAX_MEGABYTES, "{:.0f} MB")


def _peaks(server: int, use: Callable[[], None]) -> dict[str, float]:
    """Peak resident megabytes of the server and of each kind of child process while `use` runs."""
    peaks: dict[str, float] = {}
    with ThreadPoolExecutor(1) as pool:
        using, is_over = pool.submit(use), False
        while not is_over:
            is_over = using.done()
            for kind, megabytes in _process_tree_peaks(server):
                peaks[kind] = max(peaks.get(kind, 0), megabytes)
            time.sleep(_POLL_SECONDS)
    using.result()
    return peaks


def _process_tree_peaks(server: int) -> Iterator[tuple[str, float]]:
    members = [str(server)]
    for children in Path(f"/proc/{server}/task").glob("*/children"):
        with suppress(OSError):
            members += children.read_text().split()
    for member in members:
        with suppress(OSError):
            kind = re.search(r"(voice|decoder)s?_child", Path(f"/proc/{member}/cmdline").read_text())
            if peak := re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{member}/status").read_text()):
                yield kind[1] if kind else "server", int(peak[1]) * 1024 / 1e6
