"""`sayable train` and `sayable evaluate`: how the shipped weights and the published figures are made."""

import typer

from engine.errors import SayableError

commands = typer.Typer()


@commands.command()
def train() -> None:
    """Rebuild the shipped weights from the corpora."""
    raise SayableError("Training is not connected to the command line yet.")


@commands.command()
def evaluate() -> None:
    """Measure the shipped model on the corpora."""
    raise SayableError("Evaluation is not connected to the command line yet.")
