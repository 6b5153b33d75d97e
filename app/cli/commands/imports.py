"""`sayable import`."""

import json
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Annotated

import typer

from app.core.settings import Settings, load_settings

if TYPE_CHECKING:
    from sqlalchemy.orm import Session

    from app.core.spreadsheets.table import ReadOptions, SheetTable
    from app.models.accounts import User

commands = typer.Typer()
_imports = typer.Typer(help="Import a roster or lessons: all the rows, or none.", no_args_is_help=True)
commands.add_typer(_imports, name="import")

_Check = Annotated[bool, typer.Option("--check", help="Print the rows as JSON Lines, and store nothing.")]
_Encoding = Annotated[
    str | None, typer.Option(help="The code page of a text file that is not Unicode, such as cp1250.")
]
_Columns = Annotated[
    str | None,
    typer.Option(
        help="What the columns hold, in place of the headings, such as last_name,first_name,,email."
    ),
]
_FirstRow = Annotated[int | None, typer.Option(min=1, help="The number of the first row to import.")]
_MAX_ZIP_BYTES = 500 * 2**20


@_imports.command("roster")
def import_roster(
    file: Annotated[Path, typer.Argument(help="A spreadsheet with name, username and first_language.")],
    check: _Check = False,
    teacher: Annotated[str | None, typer.Option(help="The username of the class's teacher.")] = None,
    class_name: Annotated[
        str | None,
        typer.Option("--class", help="That teacher's class. It is made if they have none so named."),
    ] = None,
    new_accounts: Annotated[
        bool, typer.Option("--new-accounts", help="Match no pupil by name with the teacher's other classes.")
    ] = False,
    encoding: _Encoding = None,
    columns: _Columns = None,
    first_row: _FirstRow = None,
) -> None:
    """Make learners' accounts, and print each row with its new password as JSON Lines."""
    if (teacher is None) != (class_name is None):
        raise typer.BadParameter("Give both --teacher and --class, or neither.")

    from app.core.spreadsheets.table import MAX_BYTES, read_table
    from app.features.classes import service as classes
    from app.features.imports import roster
    from app.features.imports.files import read_file
    from app.features.imports.roster_columns import COLUMNS

    with _read_options(encoding, columns, first_row) as options:
        table = read_table(read_file(file, most_bytes=MAX_BYTES), COLUMNS, options)
    _report_reading(table)
    with _transaction(load_settings(), check=check) as db:
        owner = _teacher(db, teacher)
        school_class = classes.find_by_name(db, owner, class_name) if owner and class_name else None
        plan = roster.plan(
            db,
            table,
            teacher=None if new_accounts else owner,
            school_class=school_class,
            may_enrol_anyone=True,
        )
        entries = plan.entries
        for note in plan.notes:
            typer.echo(note, err=True)
        if not check:
            learners, cards = roster.store(db, entries, teacher=None)
            if owner and class_name is not None:
                classes.enrol(db, school_class or classes.create(db, owner, name=class_name), *learners)
    passwords = {} if check else {card.username: card.password for card in cards}
    for entry in entries:
        row = {"name": entry.name, "username": entry.username, "first_language": entry.first_language}
        row |= {key: value for key in ("student_id", "email") if (value := getattr(entry, key))}
        _print_row(row if check else row | {"password": passwords.get(entry.username)})


@_imports.command("lessons")
def import_lessons(
    file: Annotated[
        Path,
        typer.Argument(help="A spreadsheet with lesson, text, language and audio, or a ZIP with one."),
    ],
    check: _Check = False,
    teacher: Annotated[
        str | None, typer.Option(help="The username of their owner. With none, they join the starter course.")
    ] = None,
    encoding: _Encoding = None,
    columns: _Columns = None,
    first_row: _FirstRow = None,
) -> None:
    """Make lessons, with their recordings if the rows name any."""
    from app.features.imports import lessons, sources
    from app.features.imports.files import read_file

    settings = load_settings()
    content = read_file(file, most_bytes=_MAX_ZIP_BYTES)
    with _read_options(encoding, columns, first_row) as options:
        source = sources.from_file(
            content, most_bytes=settings.limits.max_bytes, folder=file.parent, options=options
        )
    _report_reading(source.table)
    entries = lessons.plan(source, settings.limits)
    if check:
        for entry in entries:
            _print_row(
                {"lesson": entry.lesson, "text": entry.text, "language": entry.language, "audio": entry.audio}
            )
        return
    with ExitStack() as running:
        ctx = None
        if any(entry.recordings for entry in entries):  # Only recordings need the models.
            from app.startup import open_standalone
            from engine import Assessor

            assessor = Assessor(
                model_dir=settings.model_dir,
                weights_dir=settings.weights,
                limits=settings.limits,
                threads=settings.threads,
            )
            ctx = running.enter_context(open_standalone(settings, assessor))
        db = running.enter_context(_transaction(settings, check=False))
        owner = _teacher(db, teacher)
        examples = lessons.store_recordings(db, ctx, source, entries) if ctx else {}
        created = lessons.store(db, owner, entries, examples)
    for lesson in created:
        typer.echo(f"{lesson.title} ({lesson.language}): {len(lesson.items)} added")


@contextmanager
def _transaction(settings: Settings, *, check: bool) -> Iterator["Session"]:
    """Open a transaction. With no school yet, `--check` uses a temporary data folder and leaves none."""
    from app.core.database import open_database

    with ExitStack() as stack:
        if check and not settings.has_school:
            settings = settings.model_copy(
                update={"data_dir": Path(stack.enter_context(TemporaryDirectory()))}
            )
        yield stack.enter_context(stack.enter_context(open_database(settings)).begin())


def _teacher(db: "Session", username: str | None) -> "User | None":
    from app.features.accounts import service as accounts

    return None if username is None else accounts.get_teacher_by_username(db, username)


@contextmanager
def _read_options(
    encoding: str | None, columns: str | None, first_row: int | None
) -> Iterator["ReadOptions"]:
    """Yield the options. Where a page would offer a choice, the error names the flag that makes it."""
    from app.core.errors import Invalid
    from app.core.spreadsheets.encodings import UnknownEncoding
    from app.core.spreadsheets.table import ReadOptions, UnknownColumns

    try:
        yield ReadOptions(
            encoding, [name.strip() for name in columns.split(",")] if columns else (), first_row
        )
    except UnknownEncoding as error:
        choices = (f"  --encoding {each.codec} ({each.label}): {each.sample}" for each in error.options)
        raise Invalid("\n".join([str(error), *choices])) from None
    except UnknownColumns as error:
        raise Invalid(f"{error} Use --columns, and --first-row if other rows come first.") from None


def _report_reading(table: "SheetTable") -> None:
    if (decoded := table.layout.decoded) and decoded.is_unusual:
        typer.echo(f"The file is read as {decoded.codec}. If a letter is wrong, give --encoding.", err=True)
    if table.ignored:
        typer.echo(f"These columns are not imported: {', '.join(table.ignored)}", err=True)


def _print_row(row: dict[str, str | None]) -> None:
    typer.echo(json.dumps(row, ensure_ascii=False).encode())  # UTF-8, whatever the console's code page.
