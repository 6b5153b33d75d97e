"""`sayable accent-models`."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from app.core.settings import load_settings
from engine.api.accent_kinds import ClassifierKind

if TYPE_CHECKING:
    from engine.api.accent import CrossValidationReport

commands = typer.Typer(help="Train and choose the school's own accent models.", no_args_is_help=True)

_STARTER = "starter"


@commands.command()
def train(
    manifest: Annotated[
        Path, typer.Argument(help="JSON Lines, with audio, text, l1 and speaker in each row.")
    ],
    classifier: Annotated[
        ClassifierKind, typer.Option(help="Which classifier to train.")
    ] = ClassifierKind.ENCODER,
) -> None:
    """Train a model on a manifest, and show how it does. Nothing uses it until it is chosen."""
    from rich.console import Console
    from rich.progress import track

    from app.core.database import open_database
    from app.features.accent import manifests, school_models
    from app.features.accent.stored_features import file_listener
    from engine.api.accent import train as train_accent_model

    settings = load_settings()
    listed = manifests.read_speakers(manifest, warn=_warn)
    console = Console(stderr=True)
    with open_database(settings) as transactions:
        progress = track(listed, "Listening", console=console, disable=not console.is_terminal)
        speakers = manifests.extract_speakers(progress, file_listener(settings), warn=_warn)
        trained, validation = train_accent_model(speakers, [classifier])[classifier]
        with transactions.begin() as db:
            number = school_models.add(db, trained, validation).id
    _print_validation(validation)
    print(f"\nThis is accent model {number}. To switch to it, run: sayable accent-models use {number}")


@commands.command()
def use(model: Annotated[str, typer.Argument(help=f"A model's number, or “{_STARTER}”.")]) -> None:
    """Choose the model behind learners' profiles and `sayable accent`."""
    from app.core.database import open_database
    from app.features.accent import school_models
    from app.models.base import LARGEST_ID

    if model != _STARTER and not (model.isdecimal() and len(model) < len(str(LARGEST_ID))):
        raise typer.BadParameter(f"Give a model's number, or “{_STARTER}”.")
    settings = load_settings()
    settings.require_school()
    with open_database(settings) as transactions, transactions.begin() as db:
        school_models.choose(db, None, None if model == _STARTER else int(model))


def _warn(message: str) -> None:
    print(message, file=sys.stderr)


def _print_validation(validation: "CrossValidationReport") -> None:
    """Print the cross-validation results. The confusion matrix is Markdown, which no terminal truncates."""
    names = [each.title() for each in validation.accents]
    table = [["First language", "Speakers", *names, "Unsure"]]
    for name, speakers, row in zip(
        [*names, "Any other"], validation.speakers, validation.confusions, strict=True
    ):
        if any(row):
            table.append([name, str(speakers), *(f"{trials / sum(row):.0%}" for trials in row)])
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    table.insert(1, ["-" * width for width in widths])
    print("What the model said of speakers that it had not met:\n")
    for cells in table:
        typer.echo(f"| {' | '.join(map(str.ljust, cells, widths))} |")
    print(f"\nBalanced accuracy: {validation.balanced_accuracy:.0%}")
    if (right := validation.right_when_answering) is None:
        print("It is too often wrong, so it would always say “unsure”. Train again with more speakers.")
    else:
        print(f"It answers for: {validation.answered:.0%}. Right when it answers: {right:.0%}")
    if not validation.texts_apart:
        print("The speakers read too few different texts to hold any back. It may do worse on other words.")
    if not validation.speakers[-1]:
        print("Too few speakers of other first languages took part to teach it when to be unsure of them.")
