"""A load test: one class's throughput over HTTP against the engine's alone. Clients share the machine."""

import multiprocessing
import secrets
import sqlite3
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import closing
from dataclasses import replace
from functools import cache, partial
from itertools import cycle, islice
from pathlib import Path

import av
import numpy as np

from app.cli.benchmark.clips import BenchmarkClip
from app.cli.benchmark.harness import BenchmarkHarness
from app.cli.benchmark.live_server import LiveServer, run_server
from app.cli.benchmark.measures import BenchmarkResult, time_interleaved, time_once, time_ratio
from app.core.cores import usable_cores
from app.core.settings import DATABASE_FILE
from engine import Assessor
from engine.api.audio import SAMPLE_RATE

LEARNERS = 30
_ATTEMPTS_EACH = 4
_ROUNDS = 2
_RECORDER_BITS_PER_SECOND = 40_000
_LIGHT_PAGE = "/account"
_BETWEEN_PAGES_SECONDS = 0.1


def measures(
    harness: BenchmarkHarness, *, learners: int = LEARNERS, each: int = _ATTEMPTS_EACH
) -> Iterator[BenchmarkResult]:
    clips = list(islice(cycle(harness.clips), learners * each))
    one, encoder = time_interleaved(harness.clips, harness.assess, harness.encode, rounds=1)
    cores = usable_cores()
    # A process for each core is the most that the engine can do: no lock is shared.
    with (
        ProcessPoolExecutor(cores, multiprocessing.get_context("spawn")) as pool,
        run_server(harness, learners) as server,
    ):

        def alone(chosen: Sequence[BenchmarkClip]) -> None:
            paths, texts = [clip.path for clip in chosen], [clip.text for clip in chosen]
            list(pool.map(partial(_assess, harness.models.path), paths, texts))

        alone(clips[: 10 * cores])
        _run_concurrent_learners(server, clips[:learners], [])
        pages, by_engine, by_server = list[float](), 0.0, 0.0
        for _ in range(_ROUNDS):
            by_engine += time_once(partial(alone, clips))
            by_server += time_once(partial(_run_concurrent_learners, server, clips, pages))
        count = _ROUNDS * len(clips)
        before, recorded = (
            _stored_bytes(server),
            [_as_a_browser_records(clip, harness) for clip in harness.clips],
        )
        _run_concurrent_learners(server, recorded * _ROUNDS, [])
        rows, files = (
            (now - then) / (_ROUNDS * len(recorded))
            for now, then in zip(_stored_bytes(server), before, strict=True)
        )
    basis = f"{count / by_server:.1f} against {count / by_engine:.1f} a second, on {cores} cores"
    name = f"Attempts stored for {learners} learners at once, against the engine alone"
    encoding = count * encoder / cores
    share = time_ratio(name, by_engine, by_server, "at least", 0.75, encoding=(encoding, encoding))
    yield replace(share, basis=basis, form="{:.0%}")
    slow = float(np.percentile(pages, 95))
    name = "A light page's 95th percentile meanwhile, against one assessment"
    yield time_ratio(name, slow, one, "at most", 3, encoding=(0, encoder))
    basis = f"{rows / 1000:.0f} kB of rows and {files / 1000:.0f} kB of files"
    name = f"Stored for an attempt of {np.mean([clip.seconds for clip in recorded]):.1f} s"
    yield BenchmarkResult(name, (rows + files) / 1000, basis, "at most", 50, "{:.0f} kB")


def _run_concurrent_learners(server: LiveServer, clips: Sequence[BenchmarkClip], pages: list[float]) -> None:
    """Run a closed-loop load, one thread per learner. A light page's latencies are appended to `pages`."""

    def practise(place: int) -> None:
        for clip in clips[place :: len(server.learners)]:
            server.attempt(server.learners[place], clip)

    with ThreadPoolExecutor(len(server.learners)) as browsers:
        practising = [browsers.submit(practise, place) for place in range(len(server.learners))]
        while not all(each.done() for each in practising):
            pages.append(time_once(partial(server.get, server.learners[0], _LIGHT_PAGE)))
            time.sleep(_BETWEEN_PAGES_SECONDS)
    for each in practising:
        each.result()


def _as_a_browser_records(clip: BenchmarkClip, harness: BenchmarkHarness) -> BenchmarkClip:
    """The clip as Opus in WebM, at the constant bit rate that the recorder asks for."""
    path = harness.folder / f"{secrets.token_hex(8)}.webm"
    frame = av.AudioFrame.from_ndarray(clip.samples[None], format="flt", layout="mono")
    frame.sample_rate = SAMPLE_RATE
    with av.open(path, "w") as container:
        stream = container.add_stream("libopus", rate=48_000, options={"vbr": "off"}, layout="mono")
        stream.bit_rate = _RECORDER_BITS_PER_SECOND
        container.mux([*stream.encode(frame), *stream.encode(None)])
    return replace(clip, path=path)


def _stored_bytes(server: LiveServer) -> tuple[int, int]:
    """The size in bytes of the database's used pages, and of the stored recordings."""
    with closing(sqlite3.connect(server.data_dir / DATABASE_FILE)) as db:
        (rows,) = db.execute(
            "SELECT (page_count - freelist_count) * page_size "
            "FROM pragma_page_count, pragma_freelist_count, pragma_page_size"
        ).fetchone()
    return rows, sum(path.stat().st_size for path in server.data_dir.glob("*/*/*"))


def _assess(model_dir: Path, audio: Path, text: str) -> None:
    _assessor(model_dir).assess(audio, text)


@cache
def _assessor(model_dir: Path) -> Assessor:
    return Assessor(model_dir=model_dir, threads=1)
