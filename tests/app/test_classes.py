import re

import pytest
import segno

from app.features.accounts import first_languages
from app.features.accounts.sign_up import SignUpPolicy, set_policy
from app.models.accounts import Role, User
from tests.support.classes import assign, cards_on, code_of, gradebook, make_class
from tests.support.factories import store_attempt
from tests.support.web import PASSWORD, text_of


def test_a_learner_joins_by_a_code_however_it_is_typed_and_only_once(teacher, learner):
    address = make_class(teacher)
    page = learner.get("/join", params={"code": f" {code_of(teacher, address).lower().replace('-', ' ')} "})
    assert "Join 7B" in text_of(page)
    assert gradebook(teacher, address) == {}
    for _ in range(2):
        assert "You are in 7B" in text_of(learner.post(page.url.path))
    assert list(gradebook(teacher, address)) == ["lena"]


def test_the_qr_code_holds_the_link(teacher):
    address = make_class(teacher)
    link = f"http://testserver/join/{code_of(teacher, address)}"
    modules = re.findall(r' d="([^"]+)"', segno.make_qr(link, error="m").svg_inline())[-1]
    assert modules in teacher.get(f"{address}/invitation").text


def test_a_wrong_or_replaced_code_is_refused_and_kept_for_mending(teacher, learner):
    address = make_class(teacher)
    old = code_of(teacher, address)
    teacher.post(f"{address}/code")
    page = learner.get("/join", params={"code": old})
    assert ("No class has that code" in page.text, f'value="{old}"' in page.text) == (True, True)
    assert learner.post(f"/join/{old}").status_code == 404


@pytest.mark.parametrize(
    ("policy", "by_code", "without"),
    [("anyone", True, True), ("class_code", True, False), ("nobody", False, False)],
)
def test_the_sign_up_policy_says_whether_a_code_makes_an_account(site, teacher, policy, by_code, without):
    address = make_class(teacher)
    with site.ctx.transactions.begin() as db:
        set_policy(db, SignUpPolicy(policy))
    invited, uninvited = site.guest(), site.guest()
    invited.post(f"/join/{code_of(teacher, address)}", name="Ana", username="ana", password=PASSWORD)
    uninvited.post("/sign-up", username="bo", password=PASSWORD)
    assert (invited.is_signed_in, uninvited.is_signed_in) == (by_code, without)
    assert list(gradebook(teacher, address)) == ["ana"] * by_code


def test_a_teacher_resets_a_pupils_password_and_the_log_says_so(site, teacher, learner, admin):
    address = make_class(teacher, learner)
    cards = cards_on(teacher.post(f"{address}/cards", learner=learner.id))
    assert not learner.is_signed_in
    learner.sign_in("lena", cards["lena"])
    assert learner.is_signed_in
    assert "Reset a pupil's password" in text_of(admin.get("/admin/log"))


def test_a_class_gives_no_hold_on_an_outsider_or_on_staff(site, teacher, learner, admin):
    outsider = site.member("sam")
    address = make_class(teacher, learner, admin)
    assert list(gradebook(teacher, address)) == ["lena"]
    with site.ctx.transactions.begin() as db:
        db.get(User, learner.id).role = Role.admin
    for person in (outsider, learner, admin):
        assert teacher.post(f"{address}/cards", learner=person.id).status_code == 422
        assert person.is_signed_in
    assert teacher.get(f"{address}/learners/{outsider.id}").status_code == 404


def test_a_co_teacher_has_the_class_until_they_are_removed(site, teacher, learner):
    address, colleague = make_class(teacher, learner), site.member("cole", "teacher")
    attempt = f"/attempts/{store_attempt(site, learner.id, 'think')}"

    def reaches():
        return {colleague.get(path).status_code for path in (address, f"{address}/gradebook.csv", attempt)}

    assert reaches() == {404}
    assert "No teacher has the username “lena”" in text_of(
        teacher.post(f"{address}/teachers", username="lena")
    )
    teacher.post(f"{address}/teachers", username=" Cole")
    assert reaches() == {200}
    teacher.post(f"{address}/teachers/{colleague.id}/remove")
    assert reaches() == {404}
    assert "A class needs a teacher" in text_of(teacher.post(f"{address}/teachers/{teacher.id}/remove"))


def test_an_archived_class_keeps_its_marks_but_takes_no_learner_and_sets_no_work(site, teacher, learner):
    address = make_class(teacher, learner)
    code, (lesson, (first, second)) = code_of(teacher, address), teacher.lesson("think", "sink")
    assignment = assign(teacher, address, lesson)
    store_attempt(site, learner.id, "think", item_id=first, overall=70)
    teacher.post(f"{address}/archive", archived="true")
    store_attempt(site, learner.id, "sink", item_id=second, overall=90)
    assert gradebook(teacher, address, assignment)["lena"]["score"] == "70"
    assert learner.get(f"/join/{code}").status_code == 404
    assert f"/items/{second}" not in learner.get("/").text
    for path in ("assign", "cards", "roster"):
        page = teacher.post(f"{address}/{path}", lesson_id=lesson, due_date="2099-01-01", learner=learner.id)
        assert "This class is archived" in page.text
    teacher.post(f"{address}/archive", archived="false")
    assert f"/items/{second}" in learner.get("/").text


def test_a_removed_learner_keeps_their_attempts_and_the_teacher_loses_them(site, teacher, learner, admin):
    address = make_class(teacher, learner)
    attempt = f"/attempts/{store_attempt(site, learner.id, 'think')}"
    teacher.post(f"{address}/learners/{learner.id}/remove")
    assert [visitor.get(attempt).status_code for visitor in (learner, teacher)] == [200, 404]
    assert "lena: Removed from 7B" in text_of(admin.get("/admin/log"))


def test_signing_in_takes_a_teacher_to_their_classes_unless_they_asked_for_a_page(teacher, learner):
    assert [teacher.sign_in("tom").url.path, learner.sign_in("lena").url.path] == ["/teach/classes", "/"]
    assert teacher.post("/sign-in?next=/review", username="tom", password=PASSWORD).url.path == "/review"


def test_a_teacher_corrects_a_pupils_details(site, teacher, learner):
    pupil = f"{make_class(teacher, learner)}/learners/{learner.id}"
    teacher.post(pupil, name="<i>Lena</i>", first_language="Español", age_group="child")
    assert "&lt;i&gt;Lena" in teacher.get(pupil).text
    with site.ctx.transactions() as db:
        assert (db.get(User, learner.id).first_language, db.get(User, learner.id).age_group) == (
            "spanish",
            "child",
        )
    assert teacher.post(pupil, name="Lena", first_language="", age_group="").status_code == 200


def test_a_first_language_has_one_name_however_it_is_typed():
    typed = ["Spanish", " SPANISH ", "es", "es_MX", "zh-CN", "Mandarin Chinese", "Ga", "Sylheti", ""]
    assert list(map(first_languages.normalise, typed)) == [
        *["spanish"] * 4,
        *["mandarin"] * 2,
        "ga",
        "sylheti",
        None,
    ]


def test_a_learner_is_offered_their_own_teachers_lessons_and_not_another_classs(site, teacher, learner):
    colleague = site.member("cole", "teacher")
    make_class(teacher, learner)
    make_class(colleague)
    ours, theirs = (f'href="/lessons/{each.lesson("think")[0]}"' for each in (teacher, colleague))
    home = learner.get("/").text
    assert (ours in home, theirs in home) == (True, False)
