import re

import pytest
from playwright.sync_api import expect

from engine.audio.decode import decode
from tests.support.browser import create_account, spy_on_playback, upload, wait_for_playback
from tests.support.web import SENTENCE


def test_a_learner_signs_up_records_sees_marked_syllables_and_finds_them_after_a_restart(
    open_page, server, real_learner
):
    audio, text = real_learner
    page = open_page(says=audio)
    create_account(page, "/sign-up", "tim")
    page.get_by_role("link", name="My text").click()
    page.get_by_label("A word or a sentence").fill(text)
    page.get_by_role("button", name="Practise").click()
    page.get_by_role("button", name="Record").click()

    # Nobody presses Stop: the silence after the sentence ends the recording.
    pieces = page.locator(".piece")
    expect(pieces).to_have_text(["It", "was", "a", "great", "night"])
    expect(pieces.last).to_have_class(re.compile("wrong"))
    assert page.locator(".piece.good").count() >= 2
    expect(page.locator("[data-announcement]")).to_contain_text(re.compile("of 100. .*“(night|great)”"))
    marks = pieces.evaluate_all("all => all.map(piece => piece.ariaLabel)")

    server.stop()
    server.start()
    page.get_by_role("link", name="Progress").click()
    page.get_by_role("link", name=text).click()
    expect(pieces).to_have_count(5)
    assert pieces.evaluate_all("all => all.map(piece => piece.ariaLabel)") == marks
    expect(page.locator("audio")).to_have_js_property("readyState", 4)
    assert len(decode(audio)) / 16_000 < page.locator("audio").evaluate("audio => audio.duration") < 13


def test_a_guest_hears_a_syllable_in_both_voices_by_keyboard_and_sees_both_pitch_lines(open_page, speak):
    page = open_page()
    spy_on_playback(page)
    page.goto("/")
    upload(page, speak(SENTENCE))
    expect(page.locator(".pitch-contour path.model").nth(3)).to_have_attribute("d", re.compile("^M"))
    expect(page.locator(".pitch-contour path.you").nth(3)).to_have_attribute("d", re.compile("^M"))
    expect(page.get_by_text("words a minute")).to_be_visible()
    expect(page.get_by_role("button", name="beau, good, strong beat")).to_be_visible()

    page.locator(".piece").first.focus()
    page.keyboard.press("ArrowRight")
    page.keyboard.press("Enter")
    expect(page.get_by_role("heading", name="think")).to_be_visible()
    yours, models = wait_for_playback(page, 2)
    assert yours["seconds"] < yours["whole"] / 3
    # The upload is the model's own voice, so the syllable lies in the same place in both.
    assert models["from"] == pytest.approx(yours["from"], abs=0.05)
    assert page.evaluate("document.documentElement.scrollWidth") <= 375

    upload(page, speak(SENTENCE))
    expect(page.get_by_text("The same as last time").first).to_be_visible()


def test_the_page_keeps_a_recording_that_a_busy_server_refuses_and_sends_it_again(open_page, speak):
    page, sent = open_page(), []
    create_account(page, "/sign-up", "patient")
    page.goto(f"/practice?text={SENTENCE}")

    def busy(route):
        sent.append(route.request.url)
        route.fulfill(status=503, headers={"Retry-After": "1"}, json={"detail": "The server is busy."})

    page.route("**/attempts", busy, times=2)
    upload(page, speak(SENTENCE))
    expect(page.locator("[data-status]")).to_have_text("We will send it again soon.")
    expect(page.locator(".piece")).to_have_count(11)
    expect(page.get_by_role("button", name="Send again")).to_be_hidden()
    page.goto("/progress")
    assert (len(sent), page.locator("main").get_by_role("link", name=SENTENCE).count()) == (2, 1)


def test_a_recording_survives_a_failed_upload_and_a_reload(open_page, speak):
    page = open_page()
    create_account(page, "/sign-up", "offline")
    page.goto(f"/practice?text={SENTENCE}")
    page.route("**/attempts", lambda route: route.abort(), times=1)
    upload(page, speak(SENTENCE))
    expect(page.get_by_role("alert")).to_contain_text("Your recording is safe")
    page.reload()
    expect(page.locator(".piece")).to_have_count(11)
    expect(page.get_by_role("button", name="Send again")).to_be_hidden()
