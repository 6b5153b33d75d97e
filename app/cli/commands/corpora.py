"""`sayable corpora import`: manifests for training, from public corpora."""

from pathlib import Path
from typing import Annotated

import typer

commands = typer.Typer(help="Speech corpora for training and measuring.", no_args_is_help=True)


@commands.command("import")
def import_corpora(
    source: Annotated[Path, typer.Argument(help="An unpacked Common Voice, LibriSpeech or speechocean762.")],
    corpora: Annotated[Path, typer.Option(help="The folder of corpora that `sayable train` reads.")],
    hours: Annotated[float, typer.Option(min=0.0001, help="The most speech for each part.")] = 10,
    replace: Annotated[bool, typer.Option("--replace", help="Write over earlier manifests.")] = False,
) -> None:
    """Write train.jsonl and eval.jsonl for each corpus in SOURCE. Its audio stays where it is."""
    from engine.api.corpora import convert_corpora

    for part in convert_corpora(source, corpora, hours=hours, replace=replace):
        hours_kept = part.seconds / 3600
        print(f"{part.path}: clips {len(part.lines)}, speakers {len(part.speakers)}, hours {hours_kept:.1f}")
        for cause, count in part.left_out.most_common():
            print(f"  left out {count}: {cause}")
