from contextlib import ExitStack, closing, contextmanager

import pytest
from argon2 import PasswordHasher

from app.core.settings import Settings
from app.features.accounts import passwords
from app.startup import open_data
from tests.support.web import Site


def pytest_generate_tests(metafunc):
    """A test of a site runs on each database, unless its `only_on` mark names one."""
    if "database" in metafunc.fixturenames:
        only = metafunc.definition.get_closest_marker("only_on")
        metafunc.parametrize("database", only.args if only else ["sqlite", "postgresql"])


@pytest.fixture(autouse=True)
def quick_passwords(monkeypatch):
    """The real cost would be most of many a test."""
    monkeypatch.setattr(passwords, "_hasher", PasswordHasher(time_cost=1, memory_cost=8, parallelism=1))


@pytest.fixture(autouse=True)
def quiet_inbox(monkeypatch):
    """Its rounds would come at any point of a test. They run as usual in tests/servers."""
    monkeypatch.setattr("app.periodic_tasks._OVERDUE_SECONDS", 3600)


@pytest.fixture(scope="session")
def migrated(postgres):
    """The name of a database to copy, as migrating takes longer than most tests do."""
    with open_data(Settings(_env_file=None, database_url=postgres.new_database(name="migrated")), ""):
        return "migrated"


@pytest.fixture(scope="session")
def new_database(request):
    """`new_database(kind)` is a context that gives the setting for an empty database of that kind."""

    @contextmanager
    def new_database(kind):
        if kind == "sqlite":
            yield None
            return
        postgres = request.getfixturevalue("postgres")
        url = postgres.new_database(like=request.getfixturevalue("migrated"))
        yield url
        postgres.execute(f"DROP DATABASE {url.rpartition('/')[2]} WITH (FORCE)")

    return new_database


@pytest.fixture
def open_site(tmp_path, assessor, database, new_database, monkeypatch):
    with new_database(database) as url, ExitStack() as sites:
        monkeypatch.setenv("SAYABLE_DATABASE_URL", url or "")  # For commands that run in this process.
        yield lambda assessor=assessor, **settings: sites.enter_context(
            closing(Site(tmp_path / "data", assessor, database_url=url, **settings))
        )


@pytest.fixture
def site(open_site):
    return open_site()


@pytest.fixture
def learner(site):
    return site.member("lena")


@pytest.fixture
def teacher(site):
    return site.member("tom", "teacher")


@pytest.fixture
def admin(site):
    return site.member("ada", "admin")
