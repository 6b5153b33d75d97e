"""The wait for a model voice that no cache has, on a real server."""

from collections.abc import Iterator
from functools import partial
from itertools import count
from statistics import mean

from app.cli.benchmark.harness import BenchmarkHarness
from app.cli.benchmark.live_server import run_server
from app.cli.benchmark.measures import BenchmarkResult, time_interleaved, time_once, time_ratio

_CLIPS = 4
_TARGET = 8


def measures(harness: BenchmarkHarness) -> Iterator[BenchmarkResult]:
    clips, numbers = harness.clips[:_CLIPS], count(1)
    with run_server(harness, 1) as server:

        def speak(_: object = None) -> None:
            # The number makes the text new.
            server.post(server.learners[0], "/model/audio", text=f"Please open door {next(numbers)}.")

        first = time_once(speak)
        later, assessment = time_interleaved(clips, speak, harness.assess, rounds=3)
    against = partial(
        time_ratio, bound="at most", target=_TARGET, encoding=(0, mean(map(harness.encoding_seconds, clips)))
    )
    yield against("An uncached model voice for four words, against one short assessment", later, assessment)
    yield against("… when the voice has to be loaded first", first, assessment)
