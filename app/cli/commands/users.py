"""`sayable users`."""

from typing import Annotated

import typer

from app.core.settings import load_settings

commands = typer.Typer(help="Manage accounts.", no_args_is_help=True)


@commands.command()
def reset_password(username: Annotated[str, typer.Argument(help="Whose password to reset.")]) -> None:
    """Print a new random password for an account, turn the account on, and sign it out everywhere."""
    from app.core.database import open_database
    from app.features.admin import service as people

    settings = load_settings()
    settings.require_school()
    with open_database(settings) as transactions, transactions.begin() as db:
        password = people.recover_account(db, username)
    print(password)
