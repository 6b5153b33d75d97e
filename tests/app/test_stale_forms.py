"""Forms that are sent too late, and those that ask before a loss."""

import re

import pytest

from tests.support.classes import make_class
from tests.support.factories import store_attempt
from tests.support.forms import form_of
from tests.support.web import text_of

one_database = pytest.mark.only_on("sqlite")


def policies(page):
    return form_of(page, "Whose consent")


def test_an_old_policies_page_is_refused_shows_what_changed_and_keeps_what_was_typed(site, admin):
    old = policies(admin.get("/admin/policies"))
    policies(admin.get("/admin/policies")).send(admin, consent="guardian")
    refused = old.send(admin, retention_days=90)
    assert refused.status_code == 409
    assert "What is saved now ConsentConsent is required from a guardian." in text_of(refused)
    assert "Sign-up is" not in text_of(refused)
    assert policies(admin.get("/admin/policies")).fields["consent"] == ["guardian"]

    saved = policies(policies(refused).send(admin, consent="guardian"))
    assert (saved.fields["consent"], saved.fields["retention_days"]) == (["guardian"], ["90"])


@one_database
def test_an_old_user_page_does_not_turn_an_account_back_on_or_undo_a_new_name(site, admin, learner):
    address = f"/admin/users/{learner.id}"
    old = admin.get(address)
    admin.post(address, role="learner")
    admin.post(f"{address}/details", name="Helena")
    refused = form_of(old, "Save access").send(admin, role="teacher")
    assert "Can sign inNo" in text_of(refused)
    assert form_of(refused, "Save access").fields["role"] == ["teacher"]
    assert "NameHelena" in text_of(form_of(old, "Save details").send(admin, first_language="Polish"))
    assert [(row.name, row.active) for row in site.rows()["users"] if row.id == learner.id] == [
        ("Helena", False)
    ]


def test_an_admin_is_asked_before_replacing_their_own_password_and_stays_signed_in(site, admin):
    before = site.rows()["users"]
    question = form_of(admin.get(f"/admin/users/{admin.id}"), "new password").send(admin)
    assert site.rows()["users"] == before
    agreed = form_of(question, "Replace my password")
    page, reloaded = agreed.send(admin), agreed.send(admin)
    assert page.text == reloaded.text
    assert form_of(page, "Save details").send(admin).status_code == 200
    elsewhere = site.guest()
    elsewhere.sign_in("ada", re.search(r'class="secret">([^<]+)', page.text)[1])
    assert elsewhere.is_signed_in


def test_a_class_does_not_lose_its_only_teacher_unasked(site, admin, teacher, learner):
    make_class(teacher, learner)
    demoted = form_of(admin.get(f"/admin/users/{teacher.id}"), "Save access").send(admin, role="learner")
    assert "tom is the only teacher of" in text_of(demoted)
    page = admin.get(f"/admin/users/{teacher.id}/data")
    question = form_of(page, "Delete their account").send(admin, username="tom")
    assert "you become the teacher" in text_of(question)
    assert teacher.get("/teach/classes").status_code == 200
    form_of(question, "Delete their account").send(admin)
    assert [row.teacher_id for row in site.rows()["teachings"]] == [admin.id]


@one_database
def test_a_question_is_asked_again_if_more_would_be_lost(site, teacher, learner):
    make_class(teacher, learner)
    store_attempt(site, learner.id, "Hello.", audio=b"one")
    question = form_of(teacher.get(f"/consent/{learner.id}"), "guardian").send(
        teacher, answer="no", who="learner"
    )
    store_attempt(site, learner.id, "Hello.", audio=b"two")
    again = form_of(question, "There are 1.").send(teacher)
    assert all(row.upload_key for row in site.rows()["attempts"])
    form_of(again, "There are 2.").send(teacher)
    assert not any(row.upload_key for row in site.rows()["attempts"])
