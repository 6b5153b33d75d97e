"""`sayable accent`."""

import json
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from app.cli.commands import accent_models
from app.core.settings import Settings, load_settings
from engine.errors import Refusal, SayableError

if TYPE_CHECKING:
    from engine.api.accent import AccentModel, AccentPrediction

commands = typer.Typer()
commands.add_typer(accent_models.commands, name="accent-models")

_UNSURE_REASONS = {
    "little_speech": "There is too little speech. Give a few sentences, or --pool several recordings.",
    "no_clear_match": "The accent is not clearly like one that the model knows.",
}


@commands.command()
def accent(
    audio: Annotated[list[Path], typer.Argument(help="Recordings of English, in any common format.")],
    pool: Annotated[
        bool, typer.Option("--pool", help="They are all one speaker's: give one result.")
    ] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print each result as a line of JSON.")] = False,
) -> None:
    """Say which accent each recording sounds most like."""
    from app.features.accent.stored_features import file_listener
    from engine.api.accent import AccentPrediction, SpeakerFeatures

    settings = load_settings()
    model, listener = _model_in_use(settings), file_listener(settings)
    for paths in [audio] if pool else [[path] for path in audio]:
        features, error = [], None
        for path in paths:
            try:
                features.append(listener.extract(path))
            except Refusal as refusal:
                error = str(refusal)
                if pool:
                    print(f"Leaving out {path}: {refusal}", file=sys.stderr)
        guess = model.predict(SpeakerFeatures(features)) if features else AccentPrediction(None, {})
        name = "All recordings" if pool else typer.format_filename(paths[0])
        _print_guess(name, guess, _UNSURE_REASONS[guess.doubt] if guess.doubt else error, as_json=as_json)


def _model_in_use(settings: Settings) -> "AccentModel":
    from app.core.database import open_database
    from app.features.accent import school_models

    if settings.has_school:
        with open_database(settings) as transactions, transactions() as db:
            model = school_models.active_model(db, settings)
    else:
        model = school_models.starter(settings)
    if model is None:
        cause = "its file is missing" if settings.starter_accent else "SAYABLE_STARTER_ACCENT is false"
        raise SayableError(
            f"There is no accent model. The starter is off, as {cause}, and none of the school's is chosen. "
            "See: sayable accent-models --help"
        )
    return model


def _print_guess(name: str, guess: "AccentPrediction", doubt: str | None, *, as_json: bool) -> None:
    """Print one prediction. `doubt` explains why it names no accent."""
    if as_json:
        result = {"accent": guess.accent, "probabilities": guess.probabilities}
        print(json.dumps(result if guess.accent else result | {"message": doubt}), flush=True)
    elif guess.accent:
        likeliest = list(guess.probabilities.items())[:3]
        chances = ", ".join(f"{each.title()} {min(p, 0.99):.0%}" for each, p in likeliest if p >= 0.005)
        typer.echo(f"{name}: sounds most like {guess.accent.title()} ({chances})")
    else:
        typer.echo(f"{name}: unsure. {doubt}")
