"""`sayable keys`."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Annotated

import typer

from app.core.settings import load_settings
from engine.errors import SayableError

if TYPE_CHECKING:
    from sqlalchemy.orm import Session

commands = typer.Typer(help="Manage API keys.", no_args_is_help=True)

_SCOPE_HELP = "One of assess, items, metrics, classes, results. Repeat for more. Default: the first three."


@commands.command()
def create(
    name: Annotated[str, typer.Argument(help="What the key is for.")],
    scope: Annotated[list[str] | None, typer.Option(help=_SCOPE_HELP)] = None,
) -> None:
    """Make a key and print it. It cannot be shown again."""
    from app.core.text import one_line
    from app.features.accounts.api_keys import DEFAULT_SCOPES, Scope
    from app.features.admin import service as people

    named = " ".join(scope or DEFAULT_SCOPES).replace(",", " ").lower().split()
    if unknown := [each for each in named if each not in list(Scope)]:
        raise typer.BadParameter(f"“{unknown[0]}” is not one of {', '.join(Scope)}.", param_hint="--scope")
    with _transaction() as db:
        key = people.create_key(db, None, one_line(name), [Scope(each) for each in named])
    print(key)


@commands.command("list")
def list_keys() -> None:
    """Print each key's number, date, scopes and name, separated by tabs."""
    from app.features.accounts import api_keys

    with _transaction() as db:
        for key in api_keys.list_all(db):
            print(key.id, key.created_at.date(), key.scopes, key.name, sep="\t")


@commands.command()
def revoke(key: Annotated[str, typer.Argument(help="The key's number, or else its name.")]) -> None:
    """Delete a key. Its tokens stop working too."""
    from app.features.accounts import api_keys
    from app.features.admin import service as people

    with _transaction() as db:
        keys = api_keys.list_all(db)
        found = [each for each in keys if str(each.id) == key] or [each for each in keys if each.name == key]
        if len(found) != 1:
            fault = "More than one key has the" if found else "No key has the number or"
            raise SayableError(f"{fault} name “{key}”. Take its number from `sayable keys list`.")
        name = found[0].name
        people.revoke_key(db, None, found[0].id)
    print(f"Revoked “{name}”.")


@contextmanager
def _transaction() -> Iterator["Session"]:
    from app.core.database import open_database

    settings = load_settings()
    settings.require_school()
    with open_database(settings) as transactions, transactions.begin() as db:
        yield db
