"""`sayable backup`, `restore`, `move` and `doctor`."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from app.cli.output.progress import with_progress_bar
from app.core.settings import load_settings
from engine.errors import SayableError

if TYPE_CHECKING:
    from app.features.backup.service import CopyCounts

commands = typer.Typer()

_copying = partial(with_progress_bar, "Copying recordings")


@commands.command()
def backup(file: Annotated[Path, typer.Argument(help="The ZIP file to make.")]) -> None:
    """Copy every row and recording into one file. The server may go on running."""
    from app.features.backup import service

    _report(service.back_up(load_settings(), file, _copying), f"The backup is {file}.")


@commands.command()
def restore(file: Annotated[Path, typer.Argument(help="A file that `sayable backup` made.")]) -> None:
    """Put a backup into the empty data folder, or database and bucket, that the settings name."""
    from app.features.backup import service

    _report(service.restore(load_settings(), file, _copying), "The school is restored.")


@commands.command()
def move() -> None:
    """Copy the school in the data folder to the PostgreSQL database and S3 bucket that the settings name."""
    from app.features.backup import service

    _report(service.move(load_settings(), _copying), "The school has moved. The data folder is as it was.")


@commands.command()
def doctor() -> None:
    """Check the database, the store, Redis and the models. It fails if anything stops scoring or storing."""
    from app.features.operations.doctor import run_checks

    levels = []
    for finding in run_checks(load_settings()):
        typer.echo(f"{finding.level:<6}{finding.part:<10}{finding.text}")
        levels.append(finding.level)
    if "FAULT" in levels:
        raise typer.Exit(1)


def _report(copied: "CopyCounts", outcome: str) -> None:
    typer.echo(f"{outcome} Rows: {copied.rows:,}. Recordings: {copied.files:,}.")
    if copied.missing:
        typer.echo(f"Recordings that were lost, or deleted meanwhile: {copied.missing:,}.", err=True)
    if copied.missing and not copied.files:
        raise SayableError("Not one recording was found. Check SAYABLE_DATA_DIR and SAYABLE_S3_BUCKET.")
