import re
from pathlib import Path

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from sqlalchemy import text

from app.database import open_database
from app.settings import Settings
from app.tables import Base
from engine import SayableError


def test_the_migrations_make_the_tables_that_the_code_uses(site):
    with site.school.transactions() as db:
        assert compare_metadata(MigrationContext.configure(db.connection()), Base.metadata) == []
        assert db.scalar(text("PRAGMA journal_mode")) == "wal"


def test_a_database_of_a_newer_release_is_refused(site):
    with site.school.transactions.begin() as db:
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
