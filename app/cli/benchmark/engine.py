"""Warm engine latency: against the bare encoder, by stage, and on long recordings."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import TypeVar

from app.cli.benchmark.clips import BenchmarkClip
from app.cli.benchmark.harness import BenchmarkHarness
from app.cli.benchmark.measures import BenchmarkResult, in_ms, time_interleaved, time_once
from engine import PreparedItem
from engine.api.audio import encode_wav
from engine.api.encoder import Encoder
from engine.api.scoring import timing
from engine.api.synthesis import synthesise_many
from engine.errors import SayableError

T = TypeVar("T")

_PREPARED = 5
_TEACHER = "en_US-john-medium"


def measures(harness: BenchmarkHarness) -> Iterator[BenchmarkResult]:
    encoder = Encoder(harness.models.encoder(), threads=harness.threads)
    ours, bare = time_interleaved(harness.clips, harness.assess, lambda clip: encoder.encode(clip.samples))
    yield BenchmarkResult(
        "From the text alone, against the bare encoder", ours / bare, in_ms(ours, bare), "at most", 1.6
    )
    yield from _stages(harness.clips, harness.assess)

    def with_item(pair: tuple[BenchmarkClip, PreparedItem]) -> None:
        words = harness.assessor.assess_item(pair[0].path, pair[1]).words
        if not any(None not in (w.evidence.dtw, w.evidence.pca, w.evidence.afcc_hmm) for w in words):
            raise SayableError(f"{pair[0].path.name} does not get all four scorers, so it cannot be timed.")

    pairs = _prepared(harness)
    ours, bare = time_interleaved(pairs, with_item, lambda pair: encoder.encode(pair[0].samples))
    yield BenchmarkResult(
        "With all four scorers, against the bare encoder", ours / bare, in_ms(ours, bare), "at most", 2.2
    )
    yield from _stages(pairs, with_item)

    both = harness.lasting(100), harness.lasting(10)
    times = time_interleaved(
        [both], lambda pair: harness.assess(pair[0]), lambda pair: harness.assess(pair[1]), rounds=3
    )
    long, short = (seconds / clip.seconds for seconds, clip in zip(times, both, strict=True))
    yield BenchmarkResult(
        "A second of speech at 100 s, against at 10 s", long / short, in_ms(long, short), "at most", 1.5
    )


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
