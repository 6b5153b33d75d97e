"""Scopes, tokens, other origins and the read-only routes."""

import re
import subprocess
from datetime import timedelta

import pytest
from pydantic import ValidationError
from sqlalchemy import text, update

from app.cli.benchmark.fake_results import result_for
from app.core.settings import Settings
from app.features.accounts.tokens import hash_token
from app.jobs.engine_jobs import EngineJobs
from app.models.accounts import ApiToken
from app.models.assignments import Assignment, AttemptInTest
from app.models.base import now
from tests.support.coursework import TEXTS, Homework
from tests.support.keys import bearer, make_key
from tests.support.server import SAYABLE, environment
from tests.support.web import text_of

QUIZ = "https://quiz.example.org"


def score(site, headers, **fields):
    return site.guest().client.post(
        "/api/v1/assessments", data=fields, files={"audio": b"x"}, headers=headers
    )


def rights(site, secret):
    """The status codes of scoring, a missing item, metrics, classes and results."""
    headers = bearer(secret)
    reads = [
        site.guest().get(path, headers=headers) for path in ("/metrics", "/api/v1/classes", "/api/v1/results")
    ]
    return [
        each.status_code for each in (score(site, headers), score(site, headers, item_id=999_999), *reads)
    ]


def test_a_key_has_only_its_scopes_and_one_from_before_scopes_keeps_its_two(site):
    with site.ctx.transactions.begin() as db:
        columns = "INSERT INTO api_keys (name, token_hash, created_at)"
        db.execute(
            text(f"{columns} VALUES ('Old', :hash, '2024-01-01 00:00:00')"), {"hash": hash_token("old")}
        )
    assert rights(site, "old") == [200, 403, 200, 403, 403]
    assert rights(site, make_key(site, "assess", "items")) == [200, 404, 403, 403, 403]
    assert rights(site, make_key(site, "classes")) == [403, 403, 403, 200, 403]
    assert rights(site, make_key(site, "results")) == [403, 403, 403, 403, 200]


@pytest.mark.only_on("sqlite")
def test_an_admin_chooses_a_keys_scopes(site, admin):
    assert "at least one" in text_of(admin.post("/admin/keys", name="Quiz", offers_scopes="true"))
    page = admin.post("/admin/keys", name="Quiz", offers_scopes="true", scope=["results", "metrics"])
    assert rights(site, re.search(r"sayable_[\w-]+", page.text)[0]) == [403, 403, 200, 403, 200]


def test_a_token_only_scores_and_ends_with_its_time_or_its_key(site, admin):
    key, post = make_key(site, "assess", "items", "metrics", "classes", "results"), site.guest().client.post
    issued = post("/api/v1/tokens", headers=bearer(key)).json()
    assert issued["expires_in"] == 600
    assert rights(site, issued["token"]) == [200, 404, 403, 403, 403]
    assert post("/api/v1/tokens", headers=bearer(issued["token"])).status_code == 403
    with site.ctx.transactions.begin() as db:
        db.execute(update(ApiToken).values(expires_at=now() - timedelta(seconds=1)))
    assert "expired" in score(site, bearer(issued["token"])).json()["detail"]
    second = post("/api/v1/tokens", headers=bearer(key)).json()["token"]
    (stored,) = site.rows()["api_tokens"]
    admin.post(f"/admin/keys/{stored.key_id}/delete")
    assert score(site, bearer(second)).status_code == 401


@pytest.mark.only_on("sqlite")
def test_only_listed_origins_may_call_and_only_the_scoring_routes(open_site):
    site = open_site(allowed_origins="HTTPS://Quiz.example.org:443/, http://localhost:3000", guests=False)

    def preflight(path, origin):
        asked = {"Access-Control-Request-Method": "POST", "Access-Control-Request-Headers": "authorization"}
        return site.guest().client.options(path, headers={"Origin": origin, **asked}).headers

    allowed = preflight("/api/v1/assessments", QUIZ)
    assert allowed["access-control-allow-origin"] == QUIZ
    assert "access-control-allow-credentials" not in allowed
    assert "access-control-allow-origin" not in preflight("/api/v1/assessments", "https://example.com")
    for path in ("/api/v1/tokens", "/api/v1/results", "/attempts"):
        assert "access-control-allow-origin" not in preflight(path, QUIZ)
    refused = score(site, {"Origin": QUIZ})
    assert (refused.status_code, refused.headers["access-control-allow-origin"]) == (401, QUIZ)


@pytest.mark.parametrize("origin", ["*", "quiz.example.org", f"{QUIZ}/page", "null"])
def test_a_setting_that_is_no_origin_is_refused(origin):
    with pytest.raises(ValidationError, match="not an origin"):
        Settings(_env_file=None, allowed_origins=origin)


def test_records_come_in_pages_and_a_key_sees_nothing_of_an_unreleased_test(
    site, teacher, learner, monkeypatch
):
    work = Homework(site, teacher, learner, classmate := site.member("carl"))
    work.set()
    attempts = [*work.read(40, 70), *work.read(90, item=1)]
    headers = bearer(make_key(site, "assess", "items", "classes", "results"))
    monkeypatch.setattr(EngineJobs, "_assess", lambda _, __, prompt, **___: (result_for(prompt.text), None))

    def read(path, visitor=None, **query):
        found, after = [], 0
        while after is not None:
            paging = {"after": after, "limit": 2, **query}
            client = visitor or site.guest()
            page = client.get(f"/api/v1/{path}", params=paging, headers={} if visitor else headers).json()
            found, after = found + page["items"], page["next"]
        return found

    (class_id,) = (each["id"] for each in read("classes"))
    marks = f"assignments/{work.id}/marks"
    assert [each["username"] for each in read(f"classes/{class_id}/learners")] == ["lena", "carl"]
    assert tuple(each["text"] for each in read(f"classes/{class_id}/assignments")[0]["items"]) == TEXTS
    assert [(each["learner_id"], each["score"]) for each in read(marks)] == [
        (learner.id, 80),
        (classmate.id, None),
    ]
    assert [each["id"] for each in read("results", assignment_id=work.id, class_id=class_id)] == attempts
    assert read("results", learner_id=classmate.id) == read("results", classmate) == []
    whole = site.guest().get(f"/api/v1/results/{attempts[2]}", headers=headers).json()
    assert (whole["score"], whole["result"]["words"][1]["text"]) == (90, "red")
    scored = score(site, headers, item_id=work.items[1], text="other").json()
    assert [word["text"] for word in scored["words"]] == TEXTS[1].split()
    assert "“text” was ignored" in scored["warnings"][0]
    assert score(site, {}, item_id=work.items[1]).status_code == 401

    with site.ctx.transactions.begin() as db:
        db.execute(update(Assignment).values(test_minutes=10))
        db.add_all(AttemptInTest(attempt_id=each, assignment_id=work.id) for each in attempts)
    assert read("results") == read("results", learner) == []
    assert [(each["score"], each["items"]) for each in read(marks)] == [(None, [])] * 2
    assert read(f"classes/{class_id}/assignments")[0]["items"] is None
    assert site.guest().get(f"/api/v1/results/{attempts[0]}", headers=headers).status_code == 404
    assert score(site, headers, item_id=work.items[0]).status_code == 403
    assert (len(read("results", teacher)), read(marks, teacher)[0]["score"]) == (3, 80)

    teacher.post(f"{work.settings}/release")
    assert (len(read("results")), read(marks)[0]["score"]) == (3, 80)


@pytest.mark.slow
@pytest.mark.only_on("sqlite")
def test_the_command_makes_lists_and_revokes_keys(site, tmp_path):
    def keys(*arguments):
        command = [SAYABLE, "keys", *arguments]
        variables = environment() | {"SAYABLE_DATA_DIR": str(site.settings.data_dir)}
        return subprocess.run(command, env=variables, cwd=tmp_path, capture_output=True, encoding="utf-8")

    key = keys("create", "Report cards", "--scope", "results,classes").stdout.strip()
    assert rights(site, key) == [403, 403, 403, 200, 200]
    assert keys("list").stdout.endswith("\tclasses results\tReport cards\n")
    assert keys("revoke", "Report cards").returncode == 0
    assert rights(site, key) == [401] * 5
