"""Peak memory of a server and its child processes. It reads `/proc`, so it needs Linux."""

import re
import time
from collections import Counter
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
_POLL_SECONDS = 0.05
_MAPPING = re.compile(r"^\S+-\S+ [^/\n]*(/[^\n]*)\n.*?^Rss: *(\d+).*?^Anonymous: *(\d+)", re.M | re.S)
_KINDS = {"voices_child": "voice", "decoder_child": "decoder", "scorers": "scoring"}


@dataclass(frozen=True)
class _ProcessMemory:
    """Resident megabytes: the peak so far, and the present anonymous pages."""

    pid: int
    kind: str
    peak: float
    private: float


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

        peaks, parts = _watch(server.process_id, use)
    name = f"Peak memory of one process, preparing and scoring {longest.seconds:.0f} s with a reference"
    yield BenchmarkResult(name, max(peaks.values()), _listed(peaks), "at most", MAX_MEGABYTES, "{:.0f} MB")
    name, total = f"The whole server's meanwhile, with {_WORKERS} scoring processes", sum(parts.values())
    yield BenchmarkResult(name, total, _listed(parts), "at most", _MAX_TOTAL_MEGABYTES, "{:.0f} MB")


def _watch(server: int, use: Callable[[], None]) -> tuple[dict[str, float], dict[str, float]]:
    """The peak megabytes of each kind of process while `use` runs, and the parts of their peak together."""
    peaks: dict[str, float] = {}
    largest, libraries = Counter[str](), 0.0
    with ThreadPoolExecutor(1) as pool:
        using, is_over = pool.submit(use), False
        while not is_over:
            is_over, private = using.done(), Counter[str]()
            for each in (processes := list(_process_tree(server))):
                peaks[each.kind] = max(peaks.get(each.kind, 0), each.peak)
                private[each.kind] += round(each.private)
            if private.total() > largest.total():
                largest, libraries = private, _mapped_megabytes(processes)
            time.sleep(_POLL_SECONDS)
    using.result()
    return peaks, {**largest, "libraries": libraries}


def _mapped_megabytes(processes: list[_ProcessMemory]) -> float:
    """Resident pages of files. Processes share these, so a file counts once, as its largest user has it."""
    files = Counter[str]()
    for each in processes:
        own = Counter[str]()
        with suppress(OSError):
            for file, resident, copied in _MAPPING.findall(Path(f"/proc/{each.pid}/smaps").read_text()):
                own[file] += int(resident) - int(copied)
        files |= own
    return files.total() * 1024 / 1e6


def _listed(megabytes: dict[str, float]) -> str:
    return ", ".join(f"{kind} {size:.0f} MB" for kind, size in megabytes.items())


def _process_tree(pid: int, parents_command: str = "") -> Iterator[_ProcessMemory]:
    folder = Path(f"/proc/{pid}")
    with suppress(OSError):  # The process has ended.
        command, status = (folder / "cmdline").read_text(), (folder / "status").read_text()
        sizes = re.findall(r"(?:VmHWM|RssAnon):\s*(\d+)", status)
        if len(sizes) == 2 and command != parents_command:  # Until exec, a child shows its parent's pages.
            kind = next((kind for name, kind in _KINDS.items() if name in command), "web")
            yield _ProcessMemory(pid, kind, *(int(size) * 1024 / 1e6 for size in sizes))
        for children in folder.glob("task/*/children"):
            with suppress(OSError):
                for child in children.read_text().split():
                    yield from _process_tree(int(child), command)
