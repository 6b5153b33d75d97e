from contextlib import ExitStack, closing

import pytest

from tests.support.web import MAN, SENTENCE, Site


@pytest.fixture
def open_site(tmp_path, assessor):
    with ExitStack() as sites:
        yield lambda assessor=assessor, **settings: sites.enter_context(
            closing(Site(tmp_path / "data", assessor, **settings))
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


@pytest.fixture(scope="session")
def reading(speak):
    """A woman reads SENTENCE."""
    return speak(SENTENCE)


@pytest.fixture(scope="session")
def reference(speak):
    """A man reads SENTENCE."""
    return speak(SENTENCE, MAN)
