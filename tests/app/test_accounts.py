import re
from datetime import UTC, datetime

import pytest
from sqlalchemy import update

from app.features.accounts import first_admin
from app.models.accounts import LoginSession
from tests.support.web import PASSWORD, text_of


def invite(site):
    with site.ctx.transactions.begin() as db:
        return first_admin.issue_setup_token(db)


def test_signing_up_makes_a_learner_whatever_role_is_asked_for(site):
    visitor = site.guest()
    page = visitor.post("/sign-up", name="Zoë", username="zoe", password=PASSWORD, role="admin")
    assert "Hello, Zoë" in text_of(page)
    assert [visitor.get(path).status_code for path in ("/teach", "/admin")] == [403, 403]


@pytest.mark.parametrize(
    ("username", "password", "cause"),
    [("LENA ", PASSWORD, "Someone has that"), ("a b", PASSWORD, "no spaces"), ("zoe", "short", "longer")],
)
def test_a_refused_sign_up_names_the_cause_and_keeps_the_name(site, learner, username, password, cause):
    page = site.guest().post("/sign-up", name="Zoë", username=username, password=password)
    assert page.status_code == 422
    assert cause in text_of(page)
    assert 'value="Zoë"' in page.text


def test_a_phones_capital_and_trailing_space_still_sign_in(site, learner):
    visitor = site.guest()
    visitor.sign_in("Lena ")
    assert visitor.is_signed_in


def test_a_wrong_password_and_an_unknown_user_get_the_same_answer(site, learner):
    visitor = site.guest()
    assert text_of(visitor.sign_in("lena", "wrong password")) == text_of(visitor.sign_in("nobody"))
    assert not visitor.is_signed_in


def test_the_database_holds_neither_passwords_nor_cookies(site, learner):
    dump = str([tuple(row) for rows in site.rows().values() for row in rows])
    assert "$argon2id$" in dump
    assert PASSWORD not in dump
    assert learner.client.cookies["sayable"] not in dump


def test_a_cookie_is_useless_after_signing_out(site, learner):
    copy = site.guest()
    copy.client.cookies.update(learner.client.cookies)
    assert copy.is_signed_in
    learner.post("/sign-out")
    assert not copy.is_signed_in


def test_a_session_ends_at_its_time(site, learner):
    with site.ctx.transactions.begin() as db:
        db.execute(update(LoginSession).values(expires_at=datetime(2020, 1, 1, tzinfo=UTC)))
    assert not learner.is_signed_in


def test_a_new_password_signs_out_every_other_device(site, learner):
    phone = site.guest()
    phone.sign_in("lena")
    assert learner.post("/account", current="not mine", password="a new password").status_code == 422
    learner.post("/account", current=PASSWORD, password="a new password")
    assert (learner.is_signed_in, phone.is_signed_in) == (True, False)
    assert phone.sign_in("lena", "a new password").status_code == 200


def test_a_form_needs_its_own_visitors_token(site, learner):
    others = re.search(r'name="form_token" value="(\w+)"', site.guest().get("/sign-in").text)[1]
    for fields in ({}, {"form_token": others}):
        assert learner.client.post("/sign-out", data=fields).status_code == 403
    assert learner.is_signed_in


@pytest.mark.parametrize(
    ("wanted", "reached"), [("/progress", "/progress"), ("//school.test", "/"), ("https://school.test", "/")]
)
def test_signing_in_leads_on_only_within_the_site(site, learner, wanted, reached):
    page = site.guest().post(f"/sign-in?next={wanted}", username="lena", password=PASSWORD)
    assert page.history[0].headers["location"] == reached


def test_the_setup_link_survives_a_refused_form_and_then_works_once(site):
    link, visitor = f"/setup/{invite(site)}", site.guest()
    assert visitor.post(link, username="ada", password="short").status_code == 422
    visitor.post(link, username="ada", password=PASSWORD)
    assert visitor.get("/admin").status_code == 200
    assert site.guest().post(link, username="eve", password=PASSWORD).status_code == 404
    assert invite(site) is None


def test_a_new_setup_link_replaces_the_last(site):
    links = [f"/setup/{invite(site)}" for _ in range(2)]
    assert [site.guest().get(link).status_code for link in links] == [404, 200]


def test_a_school_can_close_sign_up_and_guests(open_site):
    visitor = open_site(sign_up=False, guests=False).guest()
    assert visitor.post("/sign-up", username="zoe", password=PASSWORD).status_code == 403
    assert [visitor.get(path).url.path for path in ("/", "/practice")] == ["/sign-in", "/sign-in"]
    assert visitor.post("/model/audio", text="hello").url.path == "/sign-in"
