import sqlite3
import zipfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from threading import Event

import pytest
from alembic import command
from sqlalchemy import NullPool, create_engine, text
from typer.testing import CliRunner

from app.cli import cli
from app.core.database import alembic_config, database_url_of, open_database
from app.core.settings import Settings
from engine import SayableError
from engine.api.audio import decode, encode_for_playback
from tests.support.demo import copy_demo
from tests.support.factories import store_attempt
from tests.support.quick import QuickAssessor
from tests.support.waiting import eventually
from tests.support.web import SENTENCE, Site, rows_of, text_of


def sayable(*arguments, **settings):
    variables = {f"SAYABLE_{name.upper()}": str(value or "") for name, value in settings.items()}
    return CliRunner().invoke(cli, list(map(str, arguments)), env=variables, catch_exceptions=False).stdout


def rows_in(**settings):
    with open_database(Settings(_env_file=None, **settings)) as transactions:
        return rows_of(transactions)


def recordings_in(folder):
    paths = (path for path in folder.glob("*/*/*") if "cache" not in path.relative_to(folder).parts)
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}


@pytest.fixture
def demo(tmp_path_factory, tmp_path):
    """A school in which nearly every table has rows. Gives its folder and its users' password."""
    return tmp_path / "demo", copy_demo(tmp_path_factory, tmp_path / "demo")


def test_a_backup_during_use_restores_one_moment_whole(site, learner, tmp_path):
    stop, made = Event(), []

    def practise():
        while not stop.is_set():
            made.append(store_attempt(site, learner.id, SENTENCE, audio=f"recording {len(made)}".encode()))

    with ThreadPoolExecutor() as pupil:
        practising = pupil.submit(practise)
        try:
            before = eventually(lambda: list(made))
            sayable("backup", tmp_path / "backup.zip", data_dir=site.settings.data_dir)
        finally:
            stop.set()
        practising.result()
    sayable("restore", tmp_path / "backup.zip", data_dir=tmp_path / "new", database_url=None)

    restored, live = rows_in(data_dir=tmp_path / "new", database_url=None), site.rows()
    kept = {attempt.id for attempt in restored["attempts"]}
    assert set(before) <= kept < set(made)
    for name, rows in live.items():
        field = "id" if name == "attempts" else "attempt_id"
        assert restored[name] == [row for row in rows if getattr(row, field, min(kept)) in kept], name
    keys = {key for attempt in restored["attempts"] for key in (attempt.upload_key, attempt.playback_key)}
    assert recordings_in(tmp_path / "new") == {key: site.ctx.store.get(key) for key in keys if key}


def test_a_school_moves_to_postgresql_and_s3_and_comes_back_equal(
    demo, postgres, s3, assessor, tmp_path, reading
):
    folder, password = demo
    with closing(sqlite3.connect(folder / "sayable.db")) as db, db:
        db.execute("UPDATE sqlite_sequence SET seq = 500 WHERE name = 'attempts'")  # As after deletions.
    rows, recordings = rows_in(data_dir=folder), recordings_in(folder)
    servers = {"database_url": postgres.new_database(), **s3.new_bucket()}

    assert f"Recordings: {len(recordings)}." in sayable("move", data_dir=folder, **servers)
    assert rows_in(**servers) == rows == rows_in(data_dir=folder)
    with pytest.raises(SayableError, match="there already"):
        sayable("move", data_dir=folder, **servers)

    sayable("backup", tmp_path / "backup.zip", data_dir=tmp_path / "unused", **servers)
    sayable("restore", tmp_path / "backup.zip", data_dir=tmp_path / "back")
    assert (rows_in(data_dir=tmp_path / "back"), recordings_in(tmp_path / "back")) == (rows, recordings)

    for data_dir, settings in ((tmp_path / "unused", servers), (tmp_path / "back", {})):
        with closing(Site(data_dir, QuickAssessor(assessor), **settings)) as site:
            learner, teacher = site.guest(), site.guest()
            learner.sign_in("learner1", password)
            assert learner.attempt(reading).address == "/attempts/501"
            played = encode_for_playback(decode(recordings[rows["attempts"][0].upload_key]))
            assert learner.get("/attempts/1/audio").content == played
            teacher.sign_in("teacher", password)
            assert "Learner 2" in text_of(teacher.get("/teach/classes/1"))
    assert not (tmp_path / "unused").exists()


@pytest.mark.only_on("sqlite")
def test_a_school_in_use_is_not_moved(site, learner, s3):
    with pytest.raises(SayableError, match="Stop the server"):
        sayable("move", data_dir=site.settings.data_dir, **s3.new_bucket())


@pytest.mark.only_on("sqlite")
def test_nothing_is_overwritten_and_a_damaged_backup_restores_nothing(site, learner, tmp_path):
    store_attempt(site, learner.id, SENTENCE, audio=b"a recording")
    backup, here = tmp_path / "backup.zip", site.settings.data_dir
    sayable("backup", backup, data_dir=here)
    whole = backup.read_bytes()
    for arguments, data_dir, cause in [
        (("backup", backup), here, "exists already"),
        (("backup", tmp_path / "no folder" / "backup.zip"), here, "No such file"),
        (("backup", tmp_path / "other.zip"), tmp_path / "new", "no school"),
        (("restore", backup), here, "there already"),
        (("move",), here, "SAYABLE_DATABASE_URL"),
    ]:
        with pytest.raises(SayableError, match=cause):
            sayable(*arguments, data_dir=data_dir)
    for damaged in (whole[:-50], whole.replace(b"a recording", b"A recording")):
        (tmp_path / "damaged.zip").write_bytes(damaged)
        with pytest.raises(SayableError, match="damaged"):
            sayable("restore", tmp_path / "damaged.zip", data_dir=tmp_path / "new")
    assert "Recordings: 2." in sayable("restore", backup, data_dir=tmp_path / "new")


def old_backup(folder, key):
    """From the first schema, with one attempt."""
    settings, config = Settings(_env_file=None, data_dir=folder), alembic_config()
    with create_engine(database_url_of(settings), poolclass=NullPool).begin() as connection:
        config.attributes["connection"] = connection
        command.upgrade(config, "0001")
        connection.execute(
            text("INSERT INTO users VALUES (1, 'lena', 'Lena', '', 'learner', 1, '2025-01-01')")
        )
        attempt = (
            "(7, 1, 'c', NULL, '2025-01-01', 'Hi', 'en', NULL, '[]', :key, :key, 'no_speech', NULL, 'v')"
        )
        connection.execute(text(f"INSERT INTO attempts VALUES {attempt}"), {"key": key})
    with zipfile.ZipFile(folder / "old.zip", "w") as archive:
        archive.write(folder / "sayable.db", "sayable.db")
        archive.writestr(key, b"a recording")
        archive.writestr("../unasked", b"")
    return folder / "old.zip"


def test_a_backup_of_an_older_schema_is_migrated(tmp_path):
    sayable("restore", old_backup(tmp_path, "uploads/ab/ab12"), data_dir=tmp_path / "new")
    assert [attempt.text for attempt in rows_in(data_dir=tmp_path / "new")["attempts"]] == ["Hi"]
    assert recordings_in(tmp_path / "new") == {"uploads/ab/ab12": b"a recording"}
    assert not (tmp_path / "unasked").exists()


def test_a_path_in_a_backup_never_leaves_the_folder(tmp_path):
    with pytest.raises(SayableError, match="did not make"):
        sayable("restore", old_backup(tmp_path, "../outside"), data_dir=tmp_path / "new")
    assert not (tmp_path / "outside").exists()
