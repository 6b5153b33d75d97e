"""What a learner waits for on a real server: other people's long jobs, and a first attempt's start-up."""

import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from statistics import median

from app.cli.benchmark.harness import BenchmarkHarness
from app.cli.benchmark.live_server import run_server
from app.cli.benchmark.measures import ROUNDS, BenchmarkResult, in_ms, time_once, time_ratio
from engine import Limits

_LONG_ATTEMPTS = 6
_LONG_VOICE_WORDS, _SHORT_VOICE_WORDS = 300, 4
_BETWEEN_TRIES_SECONDS = 0.5


def behind_long_work(
    harness: BenchmarkHarness, *, seconds: float = Limits.max_seconds, count: int = _LONG_ATTEMPTS
) -> Iterator[BenchmarkResult]:
    """The slowest of one learner's short requests, sent throughout another's long ones."""
    short, longest = harness.clips[0], harness.lasting(seconds)
    words = longest.text.split()
    with run_server(harness, 2) as server:
        hog, learner = server.learners

        def long_attempt() -> None:
            server.attempt(hog, longest)

        server.attempt(learner, short)
        alone = min(time_once(long_attempt) for _ in range(2))
        wait = _slowest_beside([long_attempt] * count, lambda _: server.attempt(learner, short))
        name = (
            f"A short attempt's longest wait behind {count} of {longest.seconds:.0f} s, against one of those"
        )
        encoding = harness.encoding_seconds(short), harness.encoding_seconds(longest)
        yield time_ratio(name, wait, alone, "at most", 0.5, encoding=encoding)

        def speak(who: str, length: int, number: int) -> None:
            # The number makes the text new, so that no cache has it.
            server.post(who, "/model/audio", text=" ".join([str(number), *words[: length - 1]]))

        alone = time_once(partial(speak, hog, _LONG_VOICE_WORDS, 1))
        wait = _slowest_beside(
            [partial(speak, hog, _LONG_VOICE_WORDS, 2)], partial(speak, learner, _SHORT_VOICE_WORDS)
        )
        name = (
            f"A short model voice's longest wait behind {len(words[:_LONG_VOICE_WORDS])} words, against those"
        )
        yield BenchmarkResult(name, wait / alone, in_ms(wait, alone), "at most", 0.5)


def first_attempt(harness: BenchmarkHarness) -> Iterator[BenchmarkResult]:
    """On a server with no compiled kernels and a new data folder, as after an install."""
    clip = harness.clips[0]
    with run_server(harness, 1, is_new_install=True) as server:
        (learner,) = server.learners
        item = server.prepared_item(clip)
        server.get(learner, f"/items/{item}")
        first, *later = (
            time_once(partial(server.attempt, learner, clip, item)) for _ in range(1 + 2 * ROUNDS)
        )
    name = "The first attempt after an install, with a reference, against a warm one"
    encoder = harness.encoding_seconds(clip)
    yield time_ratio(name, first, median(later), "at most", 3, encoding=(encoder, encoder))


def _slowest_beside(long_work: list[Callable[[], None]], short_work: Callable[[int], None]) -> float:
    waits: list[float] = []
    with ThreadPoolExecutor(len(long_work)) as connections:
        running = [connections.submit(work) for work in long_work]
        while not (waits and all(each.done() for each in running)):
            time.sleep(_BETWEEN_TRIES_SECONDS)
            waits.append(time_once(partial(short_work, len(waits))))
    for each in running:
        each.result()
    return max(waits)
