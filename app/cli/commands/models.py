"""`sayable models`."""

from typing import Annotated

import typer

from app.core.settings import load_settings

commands = typer.Typer(help="Manage the downloaded models.", no_args_is_help=True)


@commands.command()
def fetch(
    all_voices: Annotated[
        bool, typer.Option("--all-voices", help="Add the Spanish, French and German voices.")
    ] = False,
) -> None:
    """Download every model, and print their folder. Copy it to a server that has no internet."""
    from engine.api.models import ModelFolder

    folder = ModelFolder(load_settings().model_dir)
    folder.fetch_all()
    if all_voices:
        folder.fetch_optional_voices()
    print(folder.path)
