"""Peak memory of a server and its child processes. It reads `/proc`, so it needs Linux."""

import re
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from app.cli.benchmark.harness import BenchmarkHarness
from app.cli.benchmark.live_server import run_server
from app.cli.benchmark.measures import MAX_MEGABYTES, BenchmarkResult
from engine import Limits

_MAX_TOTAL_MEGABYTES = 1500
_WORKERS = 2
_SPOKEN_WORDS = 80
"""Synthesis runs one phrase at a time, so a few of the longest phrases reach its peak memory."""
_POLL_SECONDS = 0.02
_KINDS = {"voices_child": "voice", "decoder_child": "decoder", "scorers": "scoring"}


@dataclass(frozen=True)
class _ProcessMemory:
    """Resident megabytes: the peak so far, and the present anonymous and file-backed pages."""

    kind: str
    peak: float
    private: float
    mapped: float


def measures(harness: BenchmarkHarness, *, seconds: float = Limits.max_seconds) -> Iterator[BenchmarkResult]:
    """Prepare the longest item, and then send two readings of it, short ones and voice requests at once."""
    short, longest = harness.clips[0], harness.lasting(seconds)
    words = re.findall(r"[\w']+", longest.text)
    with run_server(harness, 3, workers=_WORKERS) as server:
        one, other, third = server.learners

        def speak(learner: str, count: int) -> None:
            for language in ("en", "en-GB"):
                server.post(
                    learner, "/model/audio", text=" ".join(words[:count]), language=language, slow="true"
                )

        def use() -> None:
            # Another language loads more libraries, as it will have in any server that is in use.
            server.post(one, "/api/v1/assessments", text="hola", language="es", audio=short.path.read_bytes())
            short_item, long_item = server.prepared_item(short), server.prepared_item(longest)
            works = [
                partial(speak, one, _SPOKEN_WORDS),
                partial(speak, third, 10),
                *(partial(server.attempt, each, longest, long_item) for each in (one, other)),
            ]
            with ThreadPoolExecutor(len(works)) as browsers:
                running = [browsers.submit(work) for work in works]
                while not all(each.done() for each in running):
                    server.attempt(third, short, short_item)
                    time.sleep(0.5)
            for each in running:
                each.result()

        peaks, total = _watch(server.process_id, use)
    basis = ", ".join(f"{kind} {megabytes:.0f} MB" for kind, megabytes in peaks.items())
    name = f"Peak memory of one process, preparing and scoring {longest.seconds:.0f} s with a reference"
    yield BenchmarkResult(name, max(peaks.values()), basis, "at most", MAX_MEGABYTES, "{:.0f} MB")
    name, basis = "The whole server's meanwhile", f"{_WORKERS} scoring processes, and each voice"
    yield BenchmarkResult(name, total, basis, "at most", _MAX_TOTAL_MEGABYTES, "{:.0f} MB")


def _watch(server: int, use: Callable[[], None]) -> tuple[dict[str, float], float]:
    """The peak megabytes of each kind of process while `use` runs, and of all together.

    Processes of one kind map the same libraries, so the total counts those once for each kind.
    """
    peaks: dict[str, float] = {}
    total = 0.0
    with ThreadPoolExecutor(1) as pool:
        using, is_over = pool.submit(use), False
        while not is_over:
            is_over, mapped = using.done(), dict[str, float]()
            for each in (processes := list(_process_tree(server))):
                peaks[each.kind] = max(peaks.get(each.kind, 0), each.peak)
                mapped[each.kind] = max(mapped.get(each.kind, 0), each.mapped)
            total = max(total, sum(each.private for each in processes) + sum(mapped.values()))
            time.sleep(_POLL_SECONDS)
    using.result()
    return peaks, total


def _process_tree(pid: int, parents_command: str = "") -> Iterator[_ProcessMemory]:
    folder = Path(f"/proc/{pid}")
    with suppress(OSError):  # The process has ended.
        command, status = (folder / "cmdline").read_text(), (folder / "status").read_text()
        sizes = re.findall(r"(?:VmHWM|RssAnon|RssFile):\s*(\d+)", status)
        if len(sizes) == 3 and command != parents_command:  # Until exec, a child shows its parent's pages.
            kind = next((kind for name, kind in _KINDS.items() if name in command), "web")
            yield _ProcessMemory(kind, *(int(size) * 1024 / 1e6 for size in sizes))
        for children in folder.glob("task/*/children"):
            with suppress(OSError):
                for child in children.read_text().split():
                    yield from _process_tree(int(child), command)
