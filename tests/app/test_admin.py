import html
import re
from dataclasses import replace
from datetime import UTC, datetime

from tests.support.factories import result_for, set_homework, store_attempt
from tests.support.web import SENTENCE, text_of


def secret_in(page):
    return re.search(r'class="secret">([^<]+)<', page.text)[1]


def test_an_admin_lists_every_attempt_and_hears_it_beside_its_scores(admin, learner, reading):
    address = learner.attempt(reading).address
    listing = admin.get("/admin")
    assert f"{address}/audio" in listing.text
    assert f"{SENTENCE} lena" in text_of(listing)
    assert "of 100" in text_of(admin.get(address))
    assert admin.get(f"{address}/audio").content.startswith(b"RIFF")
    assert address not in admin.get(f"/admin?learner={admin.id}").text


def test_a_new_user_signs_in_with_the_password_that_is_shown(site, admin):
    page = admin.post("/admin/new-user", name="Tom", username="tom", role="teacher")
    visitor = site.guest()
    visitor.sign_in("tom", secret_in(page))
    assert visitor.get("/teach").url.path == "/teach"


def test_a_change_of_role_or_access_holds_at_once(admin, learner):
    admin.post(f"/admin/users/{learner.id}", role="teacher", active="true")
    assert learner.get("/teach").status_code == 200
    admin.post(f"/admin/users/{learner.id}", role="teacher")
    assert not learner.is_signed_in
    assert "turned off" in text_of(learner.sign_in("lena"))


def test_the_only_admin_cannot_step_down(admin):
    assert "only admin" in text_of(admin.post(f"/admin/users/{admin.id}", role="learner", active="true"))
    assert admin.get("/admin").status_code == 200


def test_a_reset_password_replaces_the_old_one(admin, learner):
    password = secret_in(admin.post(f"/admin/users/{learner.id}/password"))
    assert not learner.is_signed_in
    assert [learner.sign_in("lena").status_code, learner.sign_in("lena", password).status_code] == [422, 200]


def test_a_search_takes_its_words_as_text(admin, learner):
    assert "lena" in text_of(admin.get("/admin/users", params={"search": "LEN"}))
    for words in ("%", "Robert'); --"):
        assert "Nobody matches" in text_of(admin.get("/admin/users", params={"search": words}))


def test_a_teacher_cannot_manage_users(teacher):
    assert teacher.get("/admin/users").status_code == 403
    assert teacher.post(f"/admin/users/{teacher.id}", role="admin", active="true").status_code == 403


def test_an_api_key_works_until_it_is_deleted(open_site, reading):
    site = open_site(guests=False)
    admin = site.member("ada", "admin")
    key = secret_in(admin.post("/admin/keys", name="Quiz"))

    def ask():
        return site.guest().client.post(
            "/api/v1/assessments",
            data={"text": SENTENCE},
            files={"audio": reading.read_bytes()},
            headers={"Authorization": f"Bearer {key}"},
        )

    assert ask().json()["status"] == "scored"
    assert key not in admin.get("/admin/keys").text
    admin.post("/admin/keys/1/delete")
    assert ask().status_code == 401


def test_each_filter_narrows_the_schools_attempts(open_site):
    site = open_site(time_zone="Asia/Tokyo")
    admin, lena, carl = site.member("ada", "admin"), site.member("lena"), site.member("carl")
    lesson, (item,) = admin.lesson("Hello.")
    class_id, _ = set_homework(site, admin.id, lena.id, lesson)
    newer = replace(result_for("Hello.", overall=60), model_version="newer")
    # 15:00 UTC is midnight in Tokyo.
    store_attempt(
        site, lena.id, "Hello.", item_id=item, overall=90, at=datetime(2025, 3, 1, 14, 59, tzinfo=UTC)
    )
    store_attempt(site, lena.id, "Hello.", result=newer, at=datetime(2025, 3, 1, 15, tzinfo=UTC))
    store_attempt(site, carl.id, "Hello.", overall=90)
    admin.review(3, score=0)
    admin.review(2)

    def found(query):
        return "".join(re.findall(r'class="grow" href="/review/(\d+)', admin.get(f"/admin?{query}").text))

    expected = {
        "class_id=&name=&lesson=&model=&since=&until=&lowest=&highest=&review=&word=": "321",
        f"class_id={class_id}": "21",
        f"learner={carl.id}": "3",
        "name=LEN": "21",
        "name=%25": "",
        f"lesson={lesson}": "1",
        "until=2025-03-01": "1",
        "since=2025-03-02&until=2025-03-02": "2",
        "lowest=60": "21",
        "highest=0": "3",
        "model=newer": "2",
        "review=none": "1",
        "review=any": "32",
        "review=changed": "3",
        "name=lena&lowest=61": "1",
    }
    assert {query: found(query) for query in expected} == expected
    assert {
        admin.get(f"/admin?{bad}").status_code for bad in ("since=soon", "until=9999-12-31", "lowest=-1")
    } == {422}


def test_a_filter_is_carried_to_the_next_page(site, admin, learner):
    for number in range(28):
        store_attempt(site, learner.id, "Hi.", overall=10 if number == 0 else 90)
    older = html.unescape(
        re.search(r'href="(/admin\?[^"]*before=\d+)"', admin.get("/admin?lowest=50").text)[1]
    )
    assert re.findall(r'class="grow" href="/review/(\d+)', admin.get(older).text) == ["3", "2"]


def test_the_log_says_who_changed_what_and_leaves_out_what_was_refused(site, admin, learner):
    admin.post(f"/admin/users/{learner.id}", role="teacher", active="true")
    admin.post(f"/admin/users/{admin.id}", role="learner", active="true")
    admin.post(f"/admin/users/{learner.id}/password")
    admin.post("/admin/keys", name="<Quiz>")
    admin.post("/admin/policies", sign_up="nobody", consent="guardian")

    log = text_of(admin.get("/admin/log"))
    for entry in (
        "lena: Role learner → teacher. ada",
        "Password reset",
        "“<Quiz>” made",
        "Sign-up is closed",
        "guardian",
    ):
        assert entry in log
    assert "admin → learner" not in log
    assert "Quiz" not in text_of(admin.get(f"/admin/log?person={learner.id}"))
    assert "Password reset" not in text_of(admin.get("/admin/log?action=role"))
    assert site.guest().get("/sign-up").status_code == 403
