"""Forms that are sent twice."""

import re
import threading
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest

from app.core.resources import TEMPLATES
from app.features.accounts import api_keys, first_admin, submissions
from tests.support.forms import form_of, forms_of
from tests.support.web import PASSWORD, text_of

one_database = pytest.mark.only_on("sqlite")


def key_form(admin):
    return form_of(admin.get("/admin/keys"), "Make a key")


def secret_in(page):
    return re.search(r'class="secret">([^<]+)', page.text)[1]


def test_every_hand_written_form_has_the_guard():
    unguarded = [
        path.relative_to(TEMPLATES).as_posix()
        for path in TEMPLATES.rglob("*.html")
        for form in re.findall(r'<form[^>]*method="post".*?</form>', path.read_text("utf-8"), re.DOTALL)
        if "csrf_token" in form and "form_id" not in form
    ]
    assert unguarded == ["base.html"]  # Choosing a language twice is harmless.


@one_database
@pytest.mark.parametrize(
    ("page", "typed"),
    [
        ("/teach/classes", {"name": "5B"}),
        ("/teach/new", {"title": "Animals", "language": "en"}),
        ("/admin/new-user", {"name": "Kim", "username": "kim"}),
        ("/admin/keys", {"name": "Moodle"}),
        ("/account", {"current": PASSWORD, "password": "purple giraffe lamp"}),
    ],
)
def test_a_repeat_has_no_second_effect_and_leads_where_the_first_did(site, admin, page, typed):
    form = next(form for form in forms_of(admin.get(page)) if typed.keys() <= form.fields.keys())
    first = form.send(admin, **typed)
    rows = site.rows()
    second = form.send(admin, **typed)
    assert (first.status_code, second.status_code, second.url) == (200, 200, first.url)
    assert text_of(second) == text_of(first)
    assert site.rows() == rows
    assert admin.is_signed_in


@one_database
@pytest.mark.parametrize("first_admin_link", [False, True])
def test_a_double_click_signs_up_once_though_the_first_answer_was_lost(site, first_admin_link):
    with site.ctx.transactions.begin() as db:
        path = f"/setup/{first_admin.issue_setup_token(db)}" if first_admin_link else "/sign-up"
    guest = site.guest()
    form = form_of(guest.get(path), "Username")
    cookies = dict(guest.client.cookies)
    typed = {"name": "Kim", "username": "kim", "password": "purple giraffe lamp"}
    form.send(guest, **typed)
    guest.client.cookies.clear()
    guest.client.cookies.set("sayable", cookies["sayable"], "testserver.local")
    assert form.send(guest, **typed).status_code == 200
    assert guest.is_signed_in
    assert len(site.rows()["users"]) == 1


def test_a_request_that_arrives_during_the_first_waits_for_its_answer(site, admin, monkeypatch):
    form, claim, repeat_waits = key_form(admin), submissions.claim, threading.Event()

    def claim_and_tell(db, secret):
        if earlier := claim(db, secret):
            repeat_waits.set()
        return earlier

    create = api_keys.create
    monkeypatch.setattr(submissions, "claim", claim_and_tell)
    monkeypatch.setattr(api_keys, "create", lambda *given: repeat_waits.wait(30) and create(*given))
    with ThreadPoolExecutor() as pool:
        first, second = pool.map(lambda _: form.send(admin, name="Moodle"), range(2))
    assert secret_in(first) == secret_in(second)
    assert len(site.rows()["api_keys"]) == 1


@one_database
def test_a_new_key_is_shown_again_after_a_restart_and_is_not_readable_on_disk(site, admin, assessor):
    form = key_form(admin)
    key = secret_in(form.send(admin, name="Moodle"))
    site.close()
    site.start(assessor)
    assert secret_in(form.send(admin, name="Moodle")) == key
    assert not any(key.encode() in path.read_bytes() for path in site.settings.data_dir.glob("sayable.db*"))


def test_a_page_is_not_replayed_to_another_browser_or_after_signing_out(site, admin):
    form = key_form(admin)
    key = secret_in(form.send(admin, name="Moodle"))
    assert form.send(site.member("eve", "admin"), name="Moodle").status_code == 403
    admin.post("/sign-out")
    page = form.send(admin, name="Moodle")
    assert page.url.path == "/sign-in"
    assert key not in page.text
    assert site.rows()["form_submissions"] == []


@one_database
def test_a_late_reload_says_so_and_changes_nothing(site, admin, monkeypatch):
    form = key_form(admin)
    form.send(admin, name="Moodle")
    monkeypatch.setattr(submissions, "_LIFETIME", timedelta(0))
    submissions.expire_old(site.ctx)
    assert "You sent this before, and it worked" in text_of(form.send(admin, name="Moodle"))
    assert len(site.rows()["api_keys"]) == 1


@one_database
def test_other_values_a_new_page_and_a_program_are_not_repeats(site, admin):
    form = key_form(admin)
    assert form.send(admin, name="").status_code == 422
    assert site.rows()["form_submissions"] == []
    form.send(admin, name="Moodle")
    form.send(admin, name="Canvas")
    key_form(admin).send(admin, name="Moodle")
    admin.post("/admin/keys", name="Moodle")
    admin.post("/admin/keys", name="Moodle")
    assert len(site.rows()["api_keys"]) == 5
