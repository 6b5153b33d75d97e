"""`sayable benchmark`."""

from collections.abc import Callable
from enum import StrEnum
from typing import Annotated

import typer

from app.settings import Settings, load_settings

commands = typer.Typer()

_ROUNDS = 15


class Part(StrEnum):
    pages = "pages"


@commands.command()
def benchmark(
    part: Annotated[list[Part] | None, typer.Option(help="Run only this part. May be repeated.")] = None,
) -> None:
    """Measure Sayable against its targets on this machine, with made-up data. It fails if one is missed."""
    settings = load_settings()
    held = [_PARTS[each](settings) for each in part or Part]
    if not all(held):
        raise typer.Exit(1)


def _pages(settings: Settings) -> bool:
    from app.benchmark import pages
    from engine import Assessor

    small, large = (
        f"{size.learners:,} learners and {size.attempts:,} attempts" for size in (pages.SMALL, pages.LARGE)
    )
    typer.echo(
        "Filling two schools in a temporary folder. This takes a minute or two, and about 2 GB.", err=True
    )
    assessor = Assessor(model_dir=settings.model_dir, threads=settings.threads)
    with (
        pages.filled_school(assessor, pages.SMALL) as few,
        pages.filled_school(assessor, pages.LARGE) as many,
    ):
        typer.echo(f"Opening each page {_ROUNDS} times in each.", err=True)
        compared = pages.compare(few, many, rounds=_ROUNDS)
    typer.echo(f"Small: {small}. Large: {large}.")
    typer.echo(f"Target: the same queries, and at most {pages.MOST_TIMES_AS_LONG} times as long.\n")
    typer.echo("| Page | Queries, small | Queries, large | ms, small | ms, large | Ratio | Target |")
    typer.echo("|---|---|---|---|---|---|---|")
    for each in compared:
        typer.echo(
            f"| {each.page} | {each.small.queries} | {each.large.queries} | {1000 * each.small.seconds:.1f} "
            f"| {1000 * each.large.seconds:.1f} | {each.ratio:.2f} | {'met' if each.holds else 'MISSED'} |"
        )
    return all(each.holds for each in compared)


_PARTS: dict[Part, Callable[[Settings], bool]] = {Part.pages: _pages}
"""Each prints its figures, and says whether its targets hold."""
