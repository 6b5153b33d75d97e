"""`sayable demo`."""

from functools import partial
from typing import Annotated

import typer

from app.cli.demo import data_folder
from app.cli.output.progress import with_progress_bar
from app.core.settings import load_settings

commands = typer.Typer()


@commands.command()
def demo(
    learners: Annotated[int, typer.Option(min=1, max=100, help="How many learners the class has.")] = 12,
) -> None:
    """Fill an empty data folder with a class of numbered learners and synthetic speech, really scored."""
    settings = load_settings()
    data_folder.require_empty(settings)

    from app.cli.demo.seeding import ADMIN, TEACHER, seed_demo
    from app.features.accounts import passwords
    from app.startup import open_standalone
    from engine import Assessor
    from engine.api.models import ModelFolder

    ModelFolder(settings.model_dir).fetch_all()
    assessor = Assessor(
        model_dir=settings.model_dir,
        weights_dir=settings.weights,
        limits=settings.limits,
        threads=settings.threads,
    )
    password = passwords.generate()
    typer.echo("Making the voices and the lessons…", err=True)
    try:
        with open_standalone(settings, assessor) as ctx:
            seed_demo(ctx, learners=learners, password=password, track=partial(with_progress_bar, "Scoring"))
    except BaseException:
        data_folder.clear(settings)  # A half-filled folder would make the next run fail.
        raise
    typer.echo(f"The demo is in {settings.data_dir.resolve()}. Run `sayable serve`, and sign in.")
    typer.echo(f"Usernames: {ADMIN}, {TEACHER}, learner1{f' to learner{learners}' if learners > 1 else ''}")
    typer.echo(f"Password: {password}")
