import re

from tests.support.web import SENTENCE, text_of


def secret_in(page):
    return re.search(r'class="secret">([^<]+)<', page.text)[1]


def test_an_admin_lists_every_attempt_and_hears_it_beside_its_scores(admin, learner, reading):
    address = learner.attempt(reading).address
    listing = admin.get("/admin")
    assert address in listing.text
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
