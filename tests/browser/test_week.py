"""One week of a class, from the roster to the audit log, with real recordings."""

import csv
import re
from contextlib import closing

import pytest
from playwright.sync_api import expect

from tests.support.browser import spy_on_playback, upload, wait_for_playback
from tests.support.live import serve_site
from tests.support.web import PASSWORD, Site


@pytest.fixture
def address(tmp_path, assessor):
    with closing(Site(tmp_path / "data", assessor)) as site, serve_site(site) as address:
        site.member("ada", "admin"), site.member("tom", "teacher")
        yield address


def sign_in(page, username, password=PASSWORD):
    page.context.clear_cookies()
    page.goto("/sign-in")
    page.get_by_label("Username").fill(username)
    page.get_by_label("Password").fill(password)
    press(page, "Sign in")
    expect(page.get_by_role("navigation", name="Main")).to_be_visible()


def press(page, name):
    page.get_by_role("main").get_by_role("button", name=name).click()


def follow(page, name, within="main"):
    place = page.get_by_role("main") if within == "main" else page.get_by_role("navigation", name=within)
    place.get_by_role("link", name=name).first.click()
    page.wait_for_load_state()


def import_file(page, path, rows, button):
    with path.open("w", newline="", encoding="utf-8-sig") as file:
        csv.writer(file).writerows(rows)
    page.get_by_label("A file").set_input_files(path)
    press(page, "Preview")
    press(page, button)


def score_shown(page):
    feedback = page.locator("[data-feedback][data-score]")
    expect(feedback).to_be_visible()
    return int(feedback.get_attribute("data-score"))


def gradebook(page):
    """Each learner's marks, by their name. The later columns hold measures, which may equal any mark."""
    follow(page, "Classes", "Main")
    follow(page, "Year 7")
    with page.expect_download() as download:
        page.get_by_role("link", name="CSV").first.click()
    with download.value.path().open(encoding="utf-8-sig", newline="") as file:
        header, *rows = csv.reader(file)
    return {row[0]: row[: header.index("student id")] for row in rows}


def test_a_week_in_a_class(address, browse, real_learner, train_rows, tmp_path):
    (accented, first_text), native = real_learner, train_rows("arctic")[0]
    page = browse(address, says=accented)
    page.set_viewport_size({"width": 1280, "height": 900})
    spy_on_playback(page)
    requested = []
    page.on("request", lambda request: requested.append(request.url))

    # Monday: the teacher imports a roster and a lesson, and assigns it.
    sign_in(page, "tom")
    follow(page, "Classes", "Main")
    page.get_by_label("Name of a new class").fill("Year 7")
    press(page, "Create class")
    follow(page, "Learners", "This class")
    follow(page, "Import")
    roster = [("name", "first_language"), ("Lǐ Míng", "Mandarin"), ("José Núñez", "Spanish")]
    import_file(page, tmp_path / "roster.csv", roster, "Import 2 learners")
    expect(page.get_by_role("heading", name="2 sign-in cards")).to_be_visible()
    ming, jose = (
        page.get_by_role("listitem").filter(has_text=name).locator("dd").all_inner_texts()
        for name, _ in roster[1:]
    )

    follow(page, "Lessons", "Main")
    follow(page, "Import")
    lesson = [("lesson", "text"), ("Week 1", first_text), ("Week 1", native.text)]
    import_file(page, tmp_path / "lesson.csv", lesson, "Import 2 items")
    page.wait_for_url(re.compile(r"done="))
    follow(page, "Classes", "Main")
    follow(page, "Year 7")
    follow(page, "Assign a lesson")
    page.get_by_label("Lesson").select_option(label="Week 1 (2 items)")
    press(page, "Assign")
    page.wait_for_url(re.compile(r"done="))

    # Tuesday: two learners practise, and one asks for a second look.
    sign_in(page, *ming)
    follow(page, "Week 1")
    press(page, "Record")
    machines = score_shown(page)
    follow(page, "Ask for a second look")
    page.get_by_label("Does the score seem wrong?").fill("I did say night!")
    press(page, "Ask for a second look")
    expect(page.get_by_text("A teacher has been asked to listen.")).to_be_visible()
    mings_attempt = page.url.partition("#")[0]

    sign_in(page, *jose)
    follow(page, "Week 1")
    follow(page, re.compile("Next|Skip"))
    expect(page.get_by_role("button", name="Upload", exact=True)).to_be_enabled()
    upload(page, native.audio)
    joses = score_shown(page)
    assert joses > machines
    assert page.request.get(f"{mings_attempt}/audio").status == 404

    # Wednesday: the teacher overrides, by keyboard. The focus starts on the first word that is not good.
    sign_in(page, "tom")
    assert str(machines) in gradebook(page)["Lǐ Míng"]
    follow(page, "Review", "Main")
    follow(page, "Start")
    expect(page.get_by_text("I did say night!")).to_be_visible()
    expect(page.locator("[data-word] button:focus")).to_be_visible()
    page.keyboard.press("Space")
    (clip,) = wait_for_playback(page, 1)
    assert 0 < clip["seconds"] < clip["whole"] / 2
    for key in ("1", "ArrowUp", "ArrowUp", "ArrowDown", "r"):
        page.keyboard.press(key)
    expect(page.get_by_role("button", name="Stop recording")).to_be_visible()
    page.keyboard.press("c")
    page.keyboard.type("Yes, 1 word was fine.", delay=40)
    page.keyboard.press("Escape")
    page.keyboard.press("Enter")
    expect(page.get_by_role("heading", name="José Núñez")).to_be_visible()
    teachers = machines + 5

    # Thursday: the export shows it, and the learner finds the answer.
    rows = gradebook(page)
    assert str(teachers) in rows["Lǐ Míng"]
    assert str(machines) not in rows["Lǐ Míng"]
    assert str(joses) in rows["José Núñez"]

    sign_in(page, *ming)
    follow(page, "Yes, 1 word was fine.")
    assert score_shown(page) == teachers
    expect(page.get_by_text(f"The computer gave {machines}.")).to_be_visible()
    spoken = page.get_by_label("The teacher's spoken comment").element_handle()
    page.wait_for_function("audio => audio.duration > 0.3", arg=spoken)

    # Friday: the admin finds it in the log.
    sign_in(page, "ada")
    follow(page, "Admin", "Main")
    follow(page, "Audit log")
    override = page.get_by_role("listitem").filter(has_text="Override")
    expect(override).to_contain_text(
        re.compile(rf"Lǐ Míng: Score {machines} → {teachers}\. Word \d+: [\w ]+ → good\..*tom", re.S)
    )
    expect(page.get_by_role("listitem").filter(has_text="Export")).to_have_count(2)
    assert [url for url in requested if not url.removeprefix("blob:").startswith(address)] == []
