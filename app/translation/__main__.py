"""`python -m app.translation fr` starts the French catalogue, or adds the newest messages to it."""

from typing import Annotated

import typer
from babel import Locale, UnknownLocaleError

from app.core.translation.catalogue import ENGLISH, path_of
from app.translation.updating import update


def main(
    language: Annotated[str, typer.Argument(help="A tag such as fr or pt-BR.")],
    staff: Annotated[bool, typer.Option("--staff", help="Add the teachers' and admins' pages.")] = False,
) -> None:
    """Start or update a language's PO file."""
    tag = language.replace("_", "-")
    try:
        locale = Locale.parse(tag, sep="-")
    except (ValueError, UnknownLocaleError):
        raise typer.BadParameter(
            f"“{language}” is not a language tag. Use one such as fr or pt-BR."
        ) from None
    if tag == ENGLISH:
        raise typer.BadParameter("English is the language of the source, and has no catalogue.")
    missing = update(path_of(tag), locale, staff=staff)
    typer.echo(f"{path_of(tag)}: {len(missing)} messages to translate.")


if __name__ == "__main__":
    typer.run(main)
