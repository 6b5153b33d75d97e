import json
import re
from pathlib import Path

import pytest
from alembic import command
from alembic.autogenerate import compare_metadata
from alembic.config import Config
from alembic.migration import MigrationContext
from sqlalchemy import NullPool, create_engine, text

from app.core.database import after_commit, after_rollback, database_url_of, open_database
from app.core.resources import MIGRATIONS
from app.core.settings import Settings
from app.models.base import Base, SiteValue
from engine import SayableError
from tests.support.factories import result_for


def test_the_migrations_make_the_tables_that_the_code_uses(site):
    with site.ctx.transactions() as db:
        assert compare_metadata(MigrationContext.configure(db.connection()), Base.metadata) == []


def test_a_database_of_a_newer_release_is_refused(site):
    with site.ctx.transactions.begin() as db:
        db.execute(text("UPDATE alembic_version SET version_num = '9999'"))
    with pytest.raises(SayableError, match="newer release"), open_database(site.settings):
        pass


def test_a_data_folder_that_cannot_be_made_is_named(tmp_path):
    (tmp_path / "file").touch()
    settings = Settings(_env_file=None, data_dir=tmp_path / "file" / "data")
    with pytest.raises(SayableError, match="Cannot use the data folder"), open_database(settings):
        pass


def test_a_data_folder_may_start_at_home_and_have_any_name(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    with open_database(Settings(_env_file=None, data_dir="~/école 100%?a=b")):
        assert (tmp_path / "école 100%?a=b" / "sayable.db").is_file()


def test_the_manual_lists_every_setting():
    manual = (Path(__file__).parents[2] / "docs" / "settings.md").read_text(encoding="utf-8")
    listed = set(re.findall(r"^\| `SAYABLE_(\w+)`", manual, re.MULTILINE))
    assert listed == {name.upper() for name in Settings.model_fields}


def test_a_savepoint_and_its_actions_wait_for_the_whole_transaction(site):
    done = []
    for ending in ("rollback", "commit"):
        with site.ctx.transactions() as db:
            with db.begin_nested():
                db.add(SiteValue(name=ending, value=""))
                after_commit(db, lambda: done.append("committed"))
                after_rollback(db, lambda: done.append("undone"))
            done.append(ending)
            getattr(db, ending)()
    assert done == ["rollback", "undone", "commit", "committed"]
    with site.ctx.transactions() as db:
        assert [db.get(SiteValue, name) is None for name in ("rollback", "commit")] == [True, False]


def test_attempts_from_before_there_were_reviews_get_their_tallies(tmp_path):
    settings = Settings(_env_file=None, data_dir=tmp_path)
    config = Config()
    config.set_main_option("script_location", str(MIGRATIONS))
    result = json.dumps(result_for("Think thin.", mistakes={"TH": "S"}).to_dict())
    with create_engine(database_url_of(settings), poolclass=NullPool).begin() as connection:
        config.attributes["connection"] = connection
        command.upgrade(config, "0001")
        for row in (
            "users VALUES (1, 'lena', 'Lena', '', 'learner', 1, '2025-01-01')",
            "attempts VALUES (7, 1, 'c', NULL, '2025-01-01', 'Think thin.', 'en', NULL, '[]',"
            " 'u', 'p', 'scored', 20, 'v')",
            "results VALUES (1, 7, :result, '2025-01-01')",
        ):
            connection.execute(text(f"INSERT INTO {row}"), {"result": result})
    with open_database(settings) as transactions, transactions() as db:
        words = db.execute(text("SELECT attempt_id, word, machine_verdict FROM word_tallies")).all()
        assert words == [(7, "think", "wrong"), (7, "thin", "wrong")]
        assert db.execute(text("SELECT phone, heard, times FROM mix_ups")).all() == [("TH", "S", 2)]
        assert db.execute(text("SELECT upload_key, overall FROM attempts JOIN results")).all() == [("u", 20)]
