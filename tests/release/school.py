"""The release's files, and ways to read a school that use none of Sayable's private names."""

import sqlite3
import subprocess
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory
from zipfile import ZipFile

from tests.support.server import SAYABLE, environment

RELEASE = Path(__file__).with_name("a13d9be")


def sayable(folder, *arguments, command=SAYABLE, **settings):
    """Run a command in `folder`, whose `data` is the data folder, and give what it printed."""
    done = subprocess.run(
        [command, *map(str, arguments)],
        cwd=folder,
        env=environment(**settings),
        capture_output=True,
        encoding="utf-8",
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def contents_of(backup):
    """A backup's rows, as dictionaries by table, and its recordings by name."""
    with ZipFile(backup) as archive, TemporaryDirectory() as folder:
        recordings = {name: archive.read(name) for name in archive.namelist() if name != "sayable.db"}
        with closing(sqlite3.connect(archive.extract("sayable.db", folder))) as db:
            db.row_factory = sqlite3.Row
            tables = [
                row["name"] for row in db.execute("SELECT name FROM sqlite_master WHERE type = 'table'")
            ]
            rows = {table: list(map(dict, db.execute(f'SELECT * FROM "{table}"'))) for table in tables}
    return rows, recordings
