"""A teacher goes from a timed test for one group to released marks and a printed report."""

import re
from contextlib import closing

import pytest
from playwright.sync_api import expect
from sqlalchemy import select, update

from app.cli.benchmark.fake_results import result_for
from app.models.assignments import Sitting, Submission
from app.models.attempts import Attempt
from app.models.base import now
from engine.audio.decode import decode
from tests.support.browser import sign_in
from tests.support.classes import gradebook, make_class
from tests.support.coursework import TEXTS, Homework, answer_with
from tests.support.live import serve_site, use_session_of
from tests.support.web import Site

SECONDS = 10


@pytest.fixture(scope="module")
def long_reading(train_rows):
    """A native's recording and its text, which takes 16 seconds to read."""
    row = next(row for row in train_rows("librispeech") if row.id == "1088-134315-0000")
    return row.audio, row.text.capitalize()


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def follow(page, name):
    page.get_by_role("main").get_by_role("link", name=name).first.click()
    page.wait_for_load_state()


def set_a_timed_test_for_a_group(page, address, lesson):
    page.goto(f"{address}/learners")
    follow(page, "Groups")
    page.get_by_label("Name of the group").fill("Blue")
    page.get_by_label("lena").check()
    press(page, "Make the group")
    expect(page.get_by_text("Added.")).to_be_visible()
    page.goto(f"{address}/assign?lesson={lesson}")
    page.get_by_label("Who gets it").select_option(label="Blue (1 learner)")
    page.get_by_label("No model, no uploads").check()
    page.get_by_label("Timed reading").fill(str(SECONDS))
    page.get_by_label("Time limit").fill("5")
    page.get_by_label("Tries for each item").fill("1")
    press(page, "Assign")
    expect(page.get_by_role("heading", name="Results are held")).to_be_visible()


def sit_the_test(page):
    page.goto("/")
    follow(page, "Test")
    press(page, "Start")
    expect(page.get_by_role("timer")).to_contain_text("4:")
    expect(page.get_by_role("button", name=re.compile("Listen|Upload"))).to_have_count(0)
    press(page, "Record")  # The recorder stops by itself.
    page.get_by_role("button", name="Finish the test").click(timeout=180_000)  # The models load first.
    expect(page.get_by_text("Your teacher will show you your mark later.")).to_be_visible()


def test_from_a_timed_test_for_one_group_to_released_marks_and_a_printed_report(
    browse, assessor, long_reading, tmp_path
):
    audio, text = long_reading
    with closing(Site(tmp_path / "data", assessor)) as site, serve_site(site) as server:
        teacher, lena, sam = site.member("tom", "teacher"), site.member("lena"), site.member("sam")
        address, (lesson, _) = make_class(teacher, lena, sam), teacher.lesson(text)
        page = browse(server, says=audio)
        page.on("dialog", lambda dialog: dialog.accept())
        use_session_of(page, server, teacher)
        set_a_timed_test_for_a_group(page, address, lesson)
        assignment = int(re.search(r"assignment=(\d+)", page.url)[1])
        assert sam.get(f"/assignments/{assignment}").status_code == 404

        use_session_of(page, server, lena)
        sit_the_test(page)

        use_session_of(page, server, teacher)
        page.goto(address)
        page.locator("a.cell").click()
        expect(page.get_by_text("Recorded in the page")).to_be_visible()
        # The teacher's verdicts fix the count, whatever the model made of single words.
        verdicts = page.locator("[name=verdict]")
        said = verdicts.evaluate_all("all => all.findLastIndex(each => each.value !== 'omitted') + 1")
        assert 15 < said < verdicts.count() - 5
        verdicts.evaluate_all("(all, said) => all.slice(0, said).forEach(each => each.value = 'good')", said)
        verdicts.nth(1).select_option("wrong")
        page.get_by_role("spinbutton", name="Score").fill("87")
        press(page, "Save and next")
        expect(page.get_by_role("heading", name="Results are held")).to_be_visible()
        row = gradebook(teacher, address, assignment)["lena"]
        speed = int(row["words correct per minute"])
        assert (row["mispronunciations"], row["omissions"]) == ("1", "0")
        assert speed == pytest.approx((said - 1) * 60 / SECONDS, rel=0.1)
        assert "Mark to come" in lena.get("/").text
        press(page, "Release results")
        expect(page.get_by_text("Released.")).to_be_visible()

        follow(page, "lena")
        follow(page, "Report")
        expect(page.get_by_role("row", name="A lesson")).to_contain_text(f"{speed} words right per minute")
        assert pages_in(page.pdf(format="A4")) == 1

        use_session_of(page, server, lena)
        page.goto("/")
        follow(page, "Handed in")
        expect(page.get_by_text("Your mark")).to_contain_text("87")


def pages_in(pdf):
    return len(re.findall(rb"/Type\s*/Page\b", pdf))


@pytest.fixture
def fixed_school(browse, assessor, tmp_path):
    """Homework whose results no model gives, and its teacher's page."""
    with closing(Site(tmp_path / "data", assessor)) as site, serve_site(site) as server:
        work, page = Homework(site, site.member("tom", "teacher"), site.member("lena")), browse(server)
        use_session_of(page, server, work.teacher)
        yield work, page


def test_a_take_is_handed_in_when_the_clock_runs_out_in_the_middle_of_it(fixed_school, monkeypatch):
    work, page = fixed_school
    limits = answer_with(monkeypatch, result_for(TEXTS[0], overall=81))
    work.set(kind="test", timed_seconds=300, test_minutes=10)
    page.context.clear_cookies()
    sign_in(page, "lena")
    page.goto(work.page)
    press(page, "Start")
    press(page, "Record")
    expect(page.get_by_text("Speak now")).to_be_visible()
    expect(page.locator("[data-record-label]")).to_have_text(re.compile(r"Stop · 2\d\d"))
    with work.site.ctx.transactions.begin() as db:
        db.execute(update(Sitting).values(ends_at=now()))
    page.evaluate("() => { const now = Date.now; Date.now = () => now() + 3_600_000; }")
    page.wait_for_url(f"**{work.page}")
    assert limits == [300]
    with work.site.ctx.transactions() as db:
        attempt = db.scalars(select(Attempt).join(Submission)).one()
    assert (attempt.overall, attempt.source, attempt.is_held) == (81, "microphone", True)
    assert len(decode(work.site.ctx.store.read(attempt.upload_key))) > 8000


def test_the_fullest_report_fits_one_sheet_of_either_size(fixed_school):
    work, page = fixed_school
    work.teacher.post(f"{work.address}/learners/{work.learner.id}", name="Wilhelmina " * 7)
    for days_ago in range(7):
        work.set()
        for item in (0, 1):
            work.read(60, item=item, days_ago=days_ago, mistakes={"TH": "S", "R": "L", "S": "SH", "K": "G"})
    page.goto(f"{work.address}/learners/{work.learner.id}/report")
    expect(page.locator(".patterns li")).to_have_count(3)
    page.emulate_media(media="print")
    assert page.inner_text("body") == page.inner_text("article")
    assert [pages_in(page.pdf(format=size)) for size in ("A4", "Letter")] == [1, 1]


def test_a_stale_review_shows_what_changed_on_a_low_screen_and_keeps_both_comments(fixed_school, reference):
    work, page = fixed_school
    work.set()
    (attempt,) = work.read(70, mistakes={"TH": "S"}, audio=reference.read_bytes())
    page.set_viewport_size({"width": 1366, "height": 650})
    page.goto(f"/review/{attempt}")
    page.keyboard.press("r")
    expect(page.get_by_text("Recording your comment")).to_be_in_viewport(ratio=1)
    page.reload()

    work.teacher.review(attempt, score=88, comment="Theirs.", audio=reference)
    page.get_by_label("Comment for the learner").fill("Mine.")
    page.locator("[data-start]").first.press("Enter")
    expect(page.get_by_text("changed after you opened the page")).to_be_in_viewport(ratio=1)
    expect(page.get_by_role("region", name="What is saved now")).to_contain_text("Theirs.")
    expect(page.get_by_label("Comment for the learner")).to_have_value("Mine.")
    assert work.row["score"] == "88"
    press(page, "Save")
    expect(page.get_by_text("Saved.")).to_be_visible()
    assert work.learner.get(f"/attempts/{attempt}/comment").status_code == 200
