"""A progress bar on standard error."""

import sys
from collections.abc import Iterator, Sequence
from typing import TypeVar

import typer

T = TypeVar("T")


def with_progress_bar(label: str, things: Sequence[T]) -> Iterator[T]:
    with typer.progressbar(things, label=label, show_pos=True, file=sys.stderr) as bar:
        yield from bar
