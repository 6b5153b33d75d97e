import re
import subprocess
from contextlib import closing

import pytest
from sqlalchemy import select

from app.models.attempts import Attempt, SubstitutionTally
from tests.support.demo import copy_demo
from tests.support.server import SAYABLE, environment
from tests.support.web import Site, text_of


@pytest.mark.slow
def test_the_demo_is_really_scored_and_leaves_no_page_empty(tmp_path_factory, tmp_path, assessor):
    password = copy_demo(tmp_path_factory, tmp_path / "data")
    pages = {
        "learner1": ("/", "/progress", "/privacy", "/attempts/1", "/attempts/1/audio", "/attempts/1/comment"),
        "teacher": (
            "/teach",
            "/teach/classes/1",
            "/teach/classes/1/assignments",
            "/teach/classes/1/consent",
            "/teach/classes/1/learners/3",
            "/teach/pronunciations",
            "/review",
        ),
        "admin": ("/admin", "/admin/agreement", "/admin/rescoring", "/admin/keys", "/admin/log"),
    }
    with closing(Site(tmp_path / "data", assessor)) as site:
        for username, paths in pages.items():
            visitor = site.guest()
            visitor.sign_in(username, password)
            for path in paths:
                page = visitor.get(path)
                assert (page.status_code, page.url.path, 'class="empty"' in page.text) == (200, path, False)
        assert re.findall(r"Learner \d", text_of(visitor.get("/admin/users"))) == ["Learner 1", "Learner 2"]
        with site.ctx.transactions() as db:
            first = db.get(Attempt, 1)
            again = assessor.assess(site.ctx.store.read(first.upload_key), first.text)
            assert first.overall == pytest.approx(again.scores.overall, abs=1)
            assert ("TH", "S") in [
                tuple(row) for row in db.execute(select(SubstitutionTally.phone, SubstitutionTally.heard))
            ]


@pytest.mark.parametrize(
    ("settings", "cause"), [({}, "is not empty"), ({"database_url": "sqlite://"}, "DATABASE_URL")]
)
def test_the_demo_refuses_a_school_that_is_in_use(tmp_path, settings, cause):
    (tmp_path / "notes.txt").write_text("Mine.")
    ran = subprocess.run(
        [SAYABLE, "demo"],
        env=environment(data_dir=tmp_path, **settings),
        cwd=tmp_path,
        capture_output=True,
        text=True,
    )
    assert (ran.returncode, ran.stdout, cause in ran.stderr) == (1, "", True)
    assert [path.name for path in tmp_path.iterdir()] == ["notes.txt"]
