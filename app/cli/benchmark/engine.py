"""Warm engine latency: against the bare encoder, by stage, and on long recordings."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import TypeVar

from app.cli.benchmark.clips import BenchmarkClip
from app.cli.benchmark.harness import BenchmarkHarness
from app.cli.benchmark.measures import BenchmarkResult, time_interleaved, time_once, time_ratio
from engine import PreparedItem
from engine.api.audio import encode_wav
from engine.api.scoring import timing
from engine.api.synthesis import synthesise_many
from engine.errors import SayableError

T = TypeVar("T")

_PREPARED = 5
_TEACHER = "en_US-john-medium"


def measures(harness: BenchmarkHarness) -> Iterator[BenchmarkResult]:
    ours, bare = time_interleaved(harness.clips, harness.assess, harness.encode)
    name = "From the text alone, against the bare encoder"
    yield time_ratio(name, ours, bare, "at most", 1.5, encoding=(bare, bare))
    yield from _stages(harness.clips, harness.assess)

    def with_item(pair: tuple[BenchmarkClip, PreparedItem]) -> None:
        words = harness.assessor.assess_item(pair[0].path, pair[1]).words
        if not any(None not in (w.evidence.dtw, w.evidence.pca, w.evidence.afcc_hmm) for w in words):
            raise SayableError(f"{pair[0].path.name} does not get all four scorers, so it cannot be timed.")

    pairs = _prepared(harness)
    ours, bare = time_interleaved(pairs, with_item, lambda pair: harness.encode(pair[0]))
    name = "With all four scorers, against the bare encoder"
    yield time_ratio(name, ours, bare, "at most", 1.9, encoding=(bare, bare))
    yield from _stages(pairs, with_item)

    both = harness.lasting(100), harness.lasting(10)
    times = time_interleaved(
        [both], lambda pair: harness.assess(pair[0]), lambda pair: harness.assess(pair[1]), rounds=2
    )
    long, short = (seconds / clip.seconds for seconds, clip in zip(times, both, strict=True))
    in_long, in_short = (harness.encoding_seconds(clip) / clip.seconds for clip in both)
    name = "A second of speech at 100 s, against at 10 s"
    yield time_ratio(name, long, short, "at most", 1.5, encoding=(in_long, in_short))


def _prepared(harness: BenchmarkHarness) -> list[tuple[BenchmarkClip, PreparedItem]]:
    clips = harness.clips[:_PREPARED]
    references = synthesise_many([clip.text for clip in clips], voice=_TEACHER, models=harness.models)
    return [
        (clip, harness.assessor.prepare(clip.text, references=[encode_wav(reference)]))
        for clip, reference in zip(clips, references, strict=True)
    ]


def _stages(cases: Sequence[T], work: Callable[[T], object]) -> Iterator[BenchmarkResult]:
    with timing() as stages:
        whole = sum(time_once(partial(work, case)) for case in cases)
    for name, seconds in stages.items():
        yield BenchmarkResult(
            f"… {name}", seconds / whole, f"{1000 * seconds / len(cases):.1f} ms", form="{:.0%}"
        )
