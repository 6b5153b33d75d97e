"""`sayable assess`."""

import gc
import json
import math
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from app.core.settings import load_settings

if TYPE_CHECKING:
    from engine import Assessor


def assess(
    audio: Annotated[Path | None, typer.Argument(help="A recording, in any common format.")] = None,
    text: Annotated[str | None, typer.Argument(help="What the speaker was asked to read.")] = None,
    language: Annotated[str, typer.Option(help="A tag such as en, en-GB or de.")] = "en",
    reference: Annotated[
        list[Path] | None, typer.Option(help="A good reading of the same text. May be repeated.")
    ] = None,
    poor_example: Annotated[
        list[Path] | None, typer.Option(help="A faulty reading of the same text. May be repeated.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the result as JSON.")] = False,
    manifest: Annotated[
        Path | None, typer.Option(help="Score each row of a JSON Lines file, and print one result a line.")
    ] = None,
    timed: Annotated[
        float | None,
        typer.Option(metavar="SECONDS", help="A timed reading: count only this many seconds from the start."),
    ] = None,
) -> None:
    """Score a recording of a text, syllable by syllable."""
    if manifest is None and (audio is None or text is None):
        raise typer.BadParameter('Give a recording and its text, as in: sayable assess hello.wav "Hello"')
    if manifest is not None and (audio or reference or poor_example or language != "en"):
        raise typer.BadParameter("A manifest's rows hold the audio, text, language and references.")
    if timed is not None and not 0 < timed < math.inf:
        raise typer.BadParameter("--timed takes a number of seconds above 0, as in: --timed 60")

    assessor = _load_assessor()
    if manifest is not None:
        from engine.manifest import assess_row, read_manifest

        for row in read_manifest(manifest):
            result = assess_row(assessor, replace(row, timed=row.timed or timed))
            _print_json({"id": row.id, **result.to_dict()})
    elif audio is not None and text is not None:
        result = assessor.assess(
            audio,
            text,
            language=language,
            references=reference or (),
            poor_examples=poor_example or (),
            timed=timed,
        )
        if as_json:
            _print_json(result.to_dict())
        else:
            from app.cli.output.report import print_report

            print_report(text, language, result)


def _load_assessor() -> "Assessor":
    """Load it with the garbage collector off. Walking the libraries' objects would add a fifth."""
    gc.disable()
    try:
        from engine import Assessor

        settings = load_settings()
        return Assessor(
            model_dir=settings.model_dir,
            weights_dir=settings.weights,
            limits=settings.limits,
            threads=settings.threads,
        )
    finally:
        gc.freeze()
        gc.enable()


def _print_json(value: dict[str, Any]) -> None:
    """Print JSON as UTF-8, whatever the console's code page. A lone surrogate is written as an escape."""
    typer.echo(json.dumps(value, ensure_ascii=False).encode(errors="backslashreplace"))
