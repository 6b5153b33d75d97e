"""The `sayable` command. Each command imports what it needs when it runs, so that all of them start fast."""

import os
import sys

import typer

from app.cli.commands import (
    accent,
    assess,
    benchmark,
    corpora,
    demo,
    imports,
    keys,
    maintenance,
    models,
    research,
    serve,
    users,
)
from engine.errors import SayableError

cli = typer.Typer(
    help="A pronunciation tutor that shows which syllable went wrong.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
cli.command()(serve.serve)
cli.command()(serve.worker)
cli.command()(assess.assess)
cli.add_typer(models.commands, name="models")
cli.add_typer(corpora.commands, name="corpora")
cli.add_typer(users.commands, name="users")
cli.add_typer(keys.commands, name="keys")
for module in (accent, imports, maintenance, demo, research, benchmark):
    cli.add_typer(module.commands)


def main() -> None:
    # Our matrices are small, and idle BLAS threads spin on the cores that the encoder needs.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    try:
        cli()
    except SayableError as error:
        print(f"sayable: {error}", file=sys.stderr)
        sys.exit(1)
