"""`sayable benchmark`."""

import sys
from collections.abc import Callable, Iterable
from enum import StrEnum
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Annotated

import typer

from app.core.settings import load_settings
from engine.errors import SayableError

if TYPE_CHECKING:
    from app.cli.benchmark.harness import BenchmarkHarness
    from app.cli.benchmark.measures import BenchmarkResult

commands = typer.Typer()

_ROUNDS = 9


class BenchmarkPart(StrEnum):
    engine = "engine"
    peers = "peers"
    load = "load"
    waits = "waits"
    voice = "voice"
    first = "first"
    start = "start"
    memory = "memory"
    pages = "pages"


@commands.command()
def benchmark(
    part: Annotated[
        list[BenchmarkPart] | None, typer.Option(help="Run only this part. May be repeated.")
    ] = None,
    manifest: Annotated[Path | None, typer.Option(help="Time its recordings, not synthetic speech.")] = None,
) -> None:
    """Measure Sayable against its targets in a temporary folder. It fails if one is missed."""
    from app.cli.benchmark import engine, engine_memory, load, peers, processes, server_memory, voice, waits
    from app.cli.benchmark.harness import BenchmarkHarness
    from engine.api.encoder import int8_saturates
    from engine.api.models import ModelFolder

    settings, parts = load_settings(), list(part or BenchmarkPart)
    for each, is_possible, obstacle in (
        (
            BenchmarkPart.peers,
            peers.are_installed(),
            "The peers are not installed. Add them with: pip install '.[peers]'",
        ),
        (BenchmarkPart.memory, sys.platform == "linux", "Memory is measured on Linux only."),
    ):
        if each in parts and not is_possible:
            if part:
                raise SayableError(obstacle)
            typer.echo(obstacle, err=True)
            parts.remove(each)
    measuring: dict[BenchmarkPart, list[Callable[[BenchmarkHarness], Iterable[BenchmarkResult]]]] = {
        BenchmarkPart.engine: [engine.measures],
        BenchmarkPart.peers: [peers.measures],
        BenchmarkPart.load: [load.measures],
        BenchmarkPart.waits: [waits.behind_long_work],
        BenchmarkPart.voice: [voice.measures],
        BenchmarkPart.first: [waits.first_attempt],
        BenchmarkPart.start: [processes.start],
        BenchmarkPart.memory: [server_memory.measures, engine_memory.measures],
    }
    with TemporaryDirectory(prefix="sayable-benchmark-") as folder:
        harness = BenchmarkHarness(
            Path(folder), ModelFolder(settings.model_dir), settings.threads or 1, manifest
        )
        results = (result for each in parts for run in measuring.get(each, ()) for result in run(harness))
        holds = _print(results, projected=int8_saturates())
        if BenchmarkPart.pages in parts:
            holds &= _pages(harness)
    if not holds:
        raise typer.Exit(1)


def _print(measures: Iterable["BenchmarkResult"], *, projected: bool) -> bool:
    """Print each result as a Markdown row when it arrives. Returns whether all targets are met."""
    holds, columns = True, ["Measure", "Value", "From", "Target"] + ["Estimate with VNNI"] * projected
    for number, measure in enumerate(measures):
        if number == 0:
            typer.echo(f"| {' | '.join(columns)} |\n{'|---' * len(columns)}|")
        typer.echo(f"| {' | '.join(measure.cells(projected=projected))} |")
        holds &= measure.holds
    return holds


def _pages(harness: "BenchmarkHarness") -> bool:
    from app.cli.benchmark import pages

    small, large = (
        f"{size.learners:,} learners and {size.attempts:,} attempts" for size in (pages.SMALL, pages.LARGE)
    )
    typer.echo(
        "Filling two schools in a temporary folder. This takes a minute or two, and about 2 GB.", err=True
    )
    with (
        pages.seeded_school(harness.assessor, pages.SMALL) as few,
        pages.seeded_school(harness.assessor, pages.LARGE) as many,
    ):
        typer.echo(f"Opening each page {_ROUNDS} times in each.", err=True)
        compared = pages.compare(few, many, rounds=_ROUNDS)
    typer.echo(f"\nSmall: {small}. Large: {large}.")
    typer.echo(f"Target: the same queries, and at most {pages.MAX_TIME_RATIO} times as long.\n")
    typer.echo("| Page | Queries, small | Queries, large | ms, small | ms, large | Ratio | Target |")
    typer.echo("|---|---|---|---|---|---|---|")
    for each in compared:
        typer.echo(
            f"| {each.page} | {each.small.queries} | {each.large.queries} | {1000 * each.small.seconds:.1f} "
            f"| {1000 * each.large.seconds:.1f} | {each.ratio:.2f} | {'met' if each.holds else 'MISSED'} |"
        )
    return all(each.holds for each in compared)
