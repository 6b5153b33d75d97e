import re
from contextlib import closing

import pytest
from playwright.sync_api import expect

from tests.support.browser import spy_on_playback, upload, wait_for_playback
from tests.support.factories import store_attempt
from tests.support.live import serve_site, use_session_of
from tests.support.quick import QuickAssessor
from tests.support.web import MALE_VOICE, OTHER_SENTENCE, PASSWORD, SENTENCE, Site


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def follow(page, name):
    page.get_by_role("main").get_by_role("link", name=name, exact=True).click()
    page.wait_for_load_state()


def import_a_roster(page, folder):
    """Gives the class's link."""
    page.goto("/teach/classes")
    page.get_by_label("Name of a new class").fill("7B")
    press(page, "Create class")
    link = page.get_by_role("link", name="/join/").inner_text()
    follow(page, "Import a roster")
    page.get_by_label("Or paste the rows").fill("name,username\nAna,a b")
    press(page, "Preview")
    expect(page.get_by_role("alert")).to_contain_text("Row 2: Make a username")
    (folder / "7B.csv").write_text("Name\nZoë Li\n", encoding="utf-16")
    page.get_by_label("A file").set_input_files(folder / "7B.csv")
    press(page, "Preview")
    expect(page.get_by_role("cell", name="zoe.li")).to_be_visible()
    press(page, "Import 1 learner")
    expect(page.get_by_role("button", name="Print")).to_be_focused()
    page.emulate_media(media="print")
    assert re.fullmatch(
        r"Zoë Li Username zoe\.li Password [\w-]{14} 7B \S+", " ".join(page.inner_text("body").split())
    )
    page.emulate_media(media="screen")
    return link


def write_and_record_a_lesson(page, speak):
    page.goto("/teach/new")
    page.get_by_label("Title").fill("Week 1")
    page.get_by_label("Paste a text").fill(f"{OTHER_SENTENCE} {SENTENCE}")
    press(page, "Create lesson")
    follow(page, "Reorder")
    up = page.get_by_role("button", name=f"Move up: {SENTENCE}")
    up.press("Enter")
    expect(up).to_be_focused()
    press(page, "Save the order")

    follow(page, "Record them all")
    page.evaluate("window.stayed = true")
    expect(page.locator(".sentence")).to_have_text(SENTENCE)
    upload(page, speak(SENTENCE, MALE_VOICE))
    expect(page.locator(".sentence")).to_have_text(OTHER_SENTENCE)
    expect(page.get_by_role("button", name="Record", exact=True)).to_be_focused()
    upload(page, speak(OTHER_SENTENCE))
    expect(page.get_by_role("heading", name="2 of 2 recorded")).to_be_visible()
    follow(page, SENTENCE)
    expect(page.get_by_text("replaces your earlier one")).to_be_visible()
    item_id = int(page.url.rpartition("=")[2])
    upload(page, speak(SENTENCE))
    expect(page.get_by_role("link", name="Back to the lesson")).to_be_focused()
    assert page.evaluate("window.stayed")
    follow(page, "Back to the lesson")
    return item_id


def test_a_teacher_brings_a_class_in_records_a_lesson_assigns_it_and_hears_its_hardest_word(
    browse, assessor, speak, tmp_path
):
    with closing(Site(tmp_path / "data", QuickAssessor(assessor))) as site, serve_site(site) as address:
        teacher, page = site.member("tom", "teacher"), browse(address)
        spy_on_playback(page)
        use_session_of(page, address, teacher)
        link = import_a_roster(page, tmp_path)
        item_id = write_and_record_a_lesson(page, speak)
        assert len(teacher.recordings(item_id)) == 1
        follow(page, "7B")
        page.get_by_label("Strict").check()
        press(page, "Assign")
        expect(page.get_by_text("Not started: 1")).to_be_visible()
        glance = page.url.removeprefix(address)

        page.context.clear_cookies()
        page.goto(link)
        for label, value in {"Your name": "Lena", "Username": "lena", "Password": PASSWORD}.items():
            page.get_by_label(label).fill(value)
        press(page, "Join the class")
        expect(page.get_by_role("heading", name="You are in 7B")).to_be_visible()
        lena = int(re.search(r'/learners/(\d+)"><bdi>Lena', teacher.get(glance).text)[1])
        store_attempt(
            site, lena, SENTENCE, item_id=item_id, mistakes={"TH": "S"}, audio=speak(SENTENCE).read_bytes()
        )

        use_session_of(page, address, teacher)
        page.goto(glance)
        press(page, "Hear Lena say think")
        (clip,) = wait_for_playback(page, 1)
        assert (clip["from"], clip["seconds"]) == pytest.approx((0.5, 0.5), abs=0.07)
        assert page.evaluate("document.documentElement.scrollWidth") <= 375
