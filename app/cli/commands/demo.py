"""`sayable demo`."""

import shutil
from functools import partial
from typing import Annotated

import typer

from app.cli.output.progress import with_progress_bar
from app.core.settings import Settings, load_settings
from engine.errors import SayableError

commands = typer.Typer()


@commands.command()
def demo(
    learners: Annotated[int, typer.Option(min=1, max=100, help="How many learners the class has.")] = 12,
) -> None:
    """Fill an empty data folder with a class of numbered learners and synthetic speech, really scored."""
    settings = load_settings()
    _require_empty(settings)

    from app.cli.demo.seeding import ADMIN, TEACHER, seed_demo
    from app.features.accounts import passwords
    from app.startup import open_standalone
    from engine import Assessor
    from engine.downloads import ModelFolder

    ModelFolder(settings.model_dir).fetch_all()
    assessor = Assessor(model_dir=settings.model_dir, limits=settings.limits, threads=settings.threads)
    password = passwords.generate()
    typer.echo("Making the voices and the lessons…", err=True)
    try:
        with open_standalone(settings, assessor) as ctx:
            seed_demo(ctx, learners=learners, password=password, track=partial(with_progress_bar, "Scoring"))
    except BaseException:
        _empty(settings)  # A half-filled folder would make the next run fail.
        raise
    typer.echo(f"The demo is in {settings.data_dir.resolve()}. Run `sayable serve`, and sign in.")
    typer.echo(f"Usernames: {ADMIN}, {TEACHER}, learner1{f' to learner{learners}' if learners > 1 else ''}")
    typer.echo(f"Password: {password}")


def _require_empty(settings: Settings) -> None:
    folder = settings.data_dir.resolve()
    if settings.database_url or settings.s3_bucket:
        raise SayableError(
            "The demo never writes to a school's database or bucket. "
            "Unset SAYABLE_DATABASE_URL and SAYABLE_S3_BUCKET."
        )
    try:
        is_used = folder.exists() and any(folder.iterdir())
    except OSError as error:
        raise SayableError(f"Cannot use the data folder {folder}: {error.strerror}.") from None
    if is_used:
        raise SayableError(f"{folder} is not empty. Set SAYABLE_DATA_DIR to a new folder for the demo.")


def _empty(settings: Settings) -> None:
    for path in settings.data_dir.glob("*"):
        if path.is_dir():
            shutil.rmtree(path)
        else:
            path.unlink()
