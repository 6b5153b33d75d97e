"""LTI 1.3 Advantage, against lti1p3platform."""

import html
import json
import re
import zipfile
from contextlib import closing
from datetime import timedelta
from io import BytesIO

import flask
import jwt
import pytest
from sqlalchemy import select
from typer.testing import CliRunner

from app.cli import cli
from app.cli.benchmark.fake_results import result_for
from app.features.lti import delivery
from app.models.base import now
from app.models.lessons import Lesson
from tests.support.classes import make_class
from tests.support.coursework import AS_RECORDED, answer_with
from tests.support.forms import form_of
from tests.support.loopback import bystander
from tests.support.lti_platform import CLAIM, ROLE, key_pair, member, running_platform
from tests.support.lti_school import IN_FRAME, TEXTS, School
from tests.support.waiting import eventually
from tests.support.web import Site, text_of

on_sqlite = pytest.mark.only_on("sqlite")


@pytest.fixture
def unregistered(site, admin):
    with running_platform() as platform:
        yield School(site, admin, platform)


@pytest.fixture
def school(unregistered):
    assert "Sayable is registered" in unregistered.browser().get(unregistered.invite()).text
    return unregistered


@on_sqlite
def test_a_registration_works_once_and_contacts_only_named_hosts(unregistered):
    school, address = unregistered, unregistered.invite()
    with bystander() as (elsewhere, asked):
        pages = [school.browser().get(address.partition("?")[0], params={"openid_configuration": elsewhere})]
        for name in ("registration_endpoint", "jwks_uri", "issuer"):
            school.platform.configuration = {name: elsewhere}
            pages.append(school.browser().get(address))
        assert all(f"this needs {elsewhere}" in text_of(page) for page in pages)
        school.platform.before_request = lambda: flask.redirect(elsewhere)
        assert "HTTP 302" in school.browser().get(address).text
    assert asked == []
    school.platform.configuration, school.platform.before_request = {}, lambda: None
    assert [school.browser().get(address).status_code for _ in range(2)] == [200, 403]


@on_sqlite
def test_a_platform_registered_by_hand_launches_and_keeps_its_issuer(school):
    base = school.platform.address
    school.admin.post("/admin/lti/1/delete")
    assert "not registered" in school.browser().get(school.platform.login_url("l", "menu")).text
    urls = {"login_url": f"{base}/authorize", "token_url": f"{base}/token", "keys_url": f"{base}/keys"}
    fields = urls | {"name": "Canvas", "issuer": base, "client_id": "client-1", "deployments": "d-0, d-1"}
    assert [school.admin.post("/admin/lti/new", **fields).status_code for _ in range(2)] == [200, 422]
    form = form_of(school.admin.get("/admin/lti/2"), "Save")
    assert form.send(school.admin, name="New", issuer="https://other.example").status_code == 200
    assert form.send(school.admin, name="Stale").status_code == 409
    assert "Hello, Léo Roy" in text_of(school.launch("l").page)


def test_a_launch_makes_the_account_the_class_and_the_assignment_once(school):
    school.set_work()
    school.platform.items[0]["custom"]["sayable_due"] = "2031-05-06T10:00:00Z"
    assert school.launch("l", 0).page.url.path == school.learner.page.url.path == "/assignments/1"
    assert school.launch("t", 0).page.url.params["assignment"] == "1"
    copy = school.launch("l", 0, claims={CLAIM + "context": {"id": "copy", "title": "<b>Copy\0"}})
    rows = school.site.rows()
    assert copy.page.url.path == "/assignments/2"
    assert rows["assignments"][1].due_at.year == 2031
    assert [each.name for each in rows["classes"]] == ["English 7B", "<b>Copy"]
    assert school.people == {"ada": "admin", "tara.lee": "teacher", "leo.roy": "learner"}


@on_sqlite
def test_a_bad_launch_is_refused_with_its_cause_and_makes_nothing(school):
    for cause, options in (
        ("it has expired", {"lasts": -120}),
        ("another client", {"claims": {"aud": "client-2", "azp": "client-2"}}),
        ("another client", {"claims": {"aud": ["client-1", "client-2"], "azp": "client-2"}}),
        ("another issuer", {"claims": {"iss": "https://other.example"}}),
        ("no admin has added: d-2", {"claims": {CLAIM + "deployment_id": "d-2"}}),
        ("version claim", {"claims": {CLAIM + "version": "1.1"}}),
        ("who you are", {"claims": {"sub": ""}}),
        ("teachers and learners", {"claims": {CLAIM + "roles": [f"{ROLE}institution/person#Instructor"]}}),
        ("Only a teacher", {"link": "choose"}),
    ):
        page = school.launch("l", **options).page
        assert (page.status_code, cause in page.text) == (403, True), cause
    for key, algorithm in ((key_pair("another")[0], "RS256"), (None, "none"), ("x" * 32, "HS256")):
        visitor = school.browser()
        form = school.signed_form(visitor, "l")
        claims = jwt.decode(form["id_token"], options={"verify_signature": False})
        token = jwt.encode(
            claims, key, algorithm, {"kid": jwt.get_unverified_header(form["id_token"])["kid"]}
        )
        assert "signature" in visitor.client.post("/lti/launch", data=form | {"id_token": token}).text
    assert (school.people, school.site.rows()["classes"]) == ({"ada": "admin"}, [])


@on_sqlite
def test_a_launch_works_once_and_only_in_its_own_browser(school):
    visitor, other = school.browser(), school.browser()
    form = school.signed_form(visitor, "l")
    assert "another browser" in other.client.post("/lti/launch", data=form).text
    assert visitor.client.post("/lti/launch", data=form).status_code == 200
    assert "used already" in visitor.client.post("/lti/launch", data=form).text
    fresh = school.signed_form(other, "l") | {"id_token": form["id_token"]}
    assert "nonce" in other.client.post("/lti/launch", data=fresh).text
    assert not other.is_signed_in


@on_sqlite
def test_a_platform_makes_no_admin_and_takes_over_no_account(school):
    roles = [f"{ROLE}{each}#Administrator" for each in ("system/person", "institution/person", "membership")]
    school.platform.members.append({"user_id": "1", "name": "ada", "email": "ada", "roles": roles})
    visitor = school.launch("1")
    assert school.people == {"ada": "admin", "ada2": "teacher"}
    ticket = visitor.post("/lti/window").json()
    school.admin.post(f"/admin/users/{visitor.id}", role="admin", active="yes")
    assert school.people["ada2"] == "admin"
    assert not visitor.is_signed_in
    assert visitor.client.post(
        "/lti/window/open", data=ticket, headers={"Origin": "https://testserver"}
    ).is_error
    assert "An admin cannot" in school.launch("1").page.text


@on_sqlite
def test_a_teacher_links_the_placement_check_but_no_lesson_of_another_teacher(school, teacher):
    with school.site.ctx.transactions() as db:
        check = db.scalar(select(Lesson.id).filter_by(course_key="en/check"))
    make_class(teacher)  # The lessons of a teacher with no class are open to the school.
    private, _ = teacher.lesson("A secret.")
    assert school.choose(lesson=private).status_code == 404
    school.choose(cancel="yes")
    school.choose(lesson=check)
    assert [item["lineItem"]["scoreMaximum"] for item in school.platform.items] == [100]
    assert school.launch("l", 0).page.url.path == "/assignments/1"
    assert school.site.rows()["assignments"][0].lesson_id == check
    school.platform.items.append({"custom": {"sayable_choice": str(private)}})
    assert school.launch("l", 1).page.status_code == 404


def test_the_roster_is_read_page_by_page_and_a_failed_page_removes_nobody(school):
    platform = school.platform
    platform.members += [member("a", "Ann"), member("m", "Mum", "Mentor"), member("b", "Bo")]
    teacher = school.launch("t")
    school.run_tasks()
    assert school.learners == {"Léo Roy", "Ann", "Bo"}
    platform.members[2]["status"] = "Inactive"
    platform.before_request = lambda: ("", 503) if flask.request.args.get("page") == "3" else None
    assert "HTTP 503" in teacher.post(f"{teacher.page.url.path}/course/roster").text
    assert school.learners == {"Léo Roy", "Ann", "Bo"}
    platform.before_request = lambda: None
    assert "HTTP 503" not in teacher.post(f"{teacher.page.url.path}/course/roster").text
    assert school.learners == {"Léo Roy", "Bo"}


@on_sqlite
def test_an_address_inside_a_launch_or_a_page_is_not_contacted_unless_named(school):
    school.set_work()
    with bystander() as (elsewhere, asked):
        endpoint = {"https://purl.imsglobal.org/spec/lti-ags/claim/endpoint": {"lineitem": elsewhere}}
        school.launch("l", 0, claims=endpoint)
        school.read(70)
        page = {"members": school.platform.members}, {"Link": f'<{elsewhere}/2>; rel="next"'}
        school.platform.before_request = lambda: page if flask.request.path == "/members" else None
        school.run_tasks()
    assert asked == []
    assert text_of(school.teacher.get(f"{school.address}/course")).count(f"this needs {elsewhere}") == 2


def test_marks_arrive_after_a_reading_and_after_a_review(school):
    school.set_work()
    attempt = school.read(60)
    school.run_tasks()
    assert school.platform.gradebook["0", "l"]["activityProgress"] == "InProgress"
    assert school.platform.mark("l") == 60
    school.read(80, item=1)
    school.run_tasks()
    assert school.platform.mark("l") == 70
    school.teacher.review(attempt, score=100)
    school.run_tasks()
    assert school.platform.mark("l") == 90
    assert "No mark is waiting" in school.teacher.get(f"{school.address}/course").text


@on_sqlite
def test_a_tests_marks_wait_for_their_release(school, monkeypatch):
    school.set_work(kind="test", test_minutes=10)
    school.learner.post("/assignments/1/start")
    answer_with(monkeypatch, result_for(TEXTS[0], overall=55))
    school.learner.attempt(AS_RECORDED, TEXTS[0], item_id=school.items[0], source="microphone")
    school.run_tasks()
    assert school.platform.gradebook == {}
    school.teacher.post(f"{school.address}/assignments/1/release")
    school.run_tasks()
    assert school.platform.mark("l") == 55


@on_sqlite
def test_a_mark_outlasts_an_absent_platform_a_backup_and_a_restart(school, assessor, tmp_path):
    school.set_work()
    school.platform.before_request = lambda: ("", 503)
    school.read(40)
    school.run_tasks()
    school.read(75)
    school.run_tasks()
    assert "1 mark has not reached Moodle" in text_of(school.teacher.get(school.address))
    assert re.search(r"Léo Roy.*HTTP 503", text_of(school.teacher.get(f"{school.address}/course")))
    keys = school.platform.tool_keys()
    school.make_retries_due()
    for command, folder in (("backup", school.site.settings.data_dir), ("restore", tmp_path / "new")):
        done = CliRunner().invoke(
            cli, [command, str(tmp_path / "b.zip")], env={"SAYABLE_DATA_DIR": str(folder)}
        )
        assert done.exit_code == 0
    school.platform.before_request, school.platform.tool_keys = lambda: None, lambda: keys
    with closing(Site(tmp_path / "new", assessor)):
        assert eventually(lambda: school.platform.mark("l")) == 75


def test_a_mark_that_changes_while_it_is_sent_is_never_replaced_by_the_older_one(school, monkeypatch):
    school.set_work()
    school.read(40)

    def overtake():
        """The first request stalls until its lease is over, and another sender has sent a newer mark."""
        if flask.request.path.endswith("/scores"):
            school.platform.before_request = lambda: None
            school.read(90)
            assert not delivery.send_next(school.site.ctx)
            monkeypatch.setattr(delivery, "now", lambda: now() + timedelta(minutes=4))
            assert delivery.send_next(school.site.ctx)

    school.platform.before_request = overtake
    school.run_tasks()
    assert school.platform.mark("l") == 90
    assert "No mark is waiting" in school.teacher.get(f"{school.address}/course").text


@on_sqlite
def test_both_sides_rotate_their_keys_and_no_private_key_is_shown(school):
    school.set_work()
    (old,) = school.platform.tool_keys()["keys"]
    page = school.admin.post("/admin/lti/rotate")
    new, kept = school.platform.tool_keys()["keys"]
    assert (kept, set(new)) == (old, {"kty", "n", "e", "kid", "alg", "use"})
    assert "PRIVATE" not in page.text
    school.admin.post("/admin/lti/rotate", withdraw="yes")
    assert len(school.platform.tool_keys()["keys"]) == 1
    school.platform.key_name = "another"
    assert school.choose(cancel="yes").status_code == 200


@on_sqlite
def test_an_erased_learner_is_not_brought_back_by_the_roster(school):
    school.set_work()
    school.read(50)
    school.learner.post("/privacy/consent", answer="no")
    archive = zipfile.ZipFile(BytesIO(school.learner.post("/privacy/download").content))
    data = json.loads(archive.read("data.json"))
    assert all(data[table] for table in ("identities", "lti_deliveries", "consents"))
    school.learner.post("/privacy/delete", password="leo.roy")
    school.run_tasks()
    assert school.site.rows()["lti_courses"][0].roster_read_at
    assert "Léo" not in repr(school.site.rows())
    assert school.launch("l", 0).page.status_code == 200


@on_sqlite
def test_only_platforms_may_frame_and_a_frame_without_cookies_gets_a_window(school):
    def ancestors(page):
        return re.search(r"frame-ancestors ([^;]*)", page.headers["content-security-policy"])[1]

    assert ancestors(school.browser().get("/", headers=IN_FRAME)) == school.platform.address
    assert ancestors(school.admin.get("/admin", headers=IN_FRAME)) == "'none'"
    assert "from your course" in school.browser().get("/progress", headers=IN_FRAME).text
    # Over plain HTTP, this client keeps no Secure cookie.
    page = school.site.guest().get(
        school.platform.login_url("l", 0).replace("https:", "http:"), headers=IN_FRAME
    )
    again = html.unescape(re.search(r'href="(.*?)" target="_blank"', page.text)[1])
    sent = school.browser().get(again, headers={"Sec-Fetch-Dest": "document"}, follow_redirects=False)
    assert sent.headers["location"].startswith(f"{school.platform.address}/authorize?")


@on_sqlite
def test_a_windows_ticket_works_once_and_only_from_sayables_own_page(school):
    ticket, window = school.launch("l").post("/lti/window").json(), school.browser()
    statuses = [
        window.client.post("/lti/window/open", data=ticket, headers={"Origin": origin}).status_code
        for origin in (school.platform.address, "https://testserver", "https://testserver")
    ]
    assert statuses == [403, 200, 403]
    assert window.is_signed_in
