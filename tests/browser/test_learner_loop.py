from contextlib import closing

import pytest
from playwright.sync_api import expect

from tests.support.browser import (
    COLOUR_AND_SIZE,
    accessibility_violations,
    press,
    spy_on_playback,
    tab_to,
    wait_for_playback,
)
from tests.support.factories import set_homework, store_attempt
from tests.support.live import serve_site
from tests.support.web import PASSWORD, Site


@pytest.fixture
def site(tmp_path, assessor):
    with closing(Site(tmp_path / "data", assessor)) as site:
        yield site


def test_homework_a_wrong_word_and_the_daily_set_work_by_keyboard_alone_on_a_phone(
    site, browse, real_learner
):
    audio, text = real_learner
    teacher, learner = site.member("tom", "teacher"), site.member("lena")
    set_homework(site, teacher.id, learner.id, teacher.lesson(text)[0], max_attempts=2)
    store_attempt(site, learner.id, "Think of three things.", mistakes={"TH": "S"})

    with serve_site(site) as address:
        page = browse(address, says=audio)
        spy_on_playback(page)

        def button(name, within=page):
            return within.get_by_role("button", name=name).first

        def is_sound():
            page.emulate_media(color_scheme="light", reduced_motion="reduce")
            found = accessibility_violations(page)
            page.emulate_media(color_scheme="dark")
            assert found + accessibility_violations(page, COLOUR_AND_SIZE) == []

        page.goto("/sign-in")
        tab_to(page, page.get_by_label("Username"))
        page.keyboard.type("lena")
        tab_to(page, page.get_by_label("Password"))
        page.keyboard.type(f"{PASSWORD}\n")
        press(page, page.get_by_role("link", name="0 of 1 done"))
        press(page, button("Record"))
        expect(page.locator("[data-announcement]")).to_contain_text("of 100")
        expect(page.locator(".dock").get_by_role("status")).to_have_text("1 try left.")
        is_sound()

        tab_to(page, page.locator(".piece[tabindex='0']"))
        page.keyboard.press("End")
        page.keyboard.press("Enter")
        press(page, button("Practise this word"))
        dialog = page.get_by_role("dialog")
        expect(dialog.locator(".sentence")).to_have_text("night")
        expect(dialog.locator("[data-tip]")).to_be_visible()
        expect(button("Record", dialog)).to_be_focused()
        with page.expect_file_chooser() as chooser:
            press(page, button("Upload", dialog))
        chooser.value.set_files(
            {"name": "word.m4a", "mimeType": "audio/mp4", "buffer": model_of(learner, "night")}
        )
        expect(dialog.locator(".piece")).to_have_text(["night"])
        is_sound()
        page.keyboard.press("Escape")
        expect(button("Practise this word")).to_be_focused()
        expect(page.locator(".piece")).to_have_count(5)

        press(page, page.get_by_role("link", name="Home"))
        press(page, button("Start today's set"))
        press(page, button("Listen"))
        wait_for_playback(page, 1)
        for place, question in enumerate(page.locator("[data-question]").all()):
            answer = question.get_attribute("data-answer")
            press(
                page,
                question.locator(
                    f"[data-word]:not([data-word={answer}])" if place == 0 else f"[data-word={answer}]"
                ),
            )
            expect(page.get_by_role("status")).to_contain_text(
                f"{'Yes' if place else 'No'}, it was “{answer}”"
            )
            if place == 0:
                is_sound()
            if place < 3:
                page.keyboard.press("Enter")
        expect(page.get_by_role("link", name="Next")).to_be_focused()
        page.keyboard.press("Enter")
        press(page, page.get_by_role("link", name="Your daily set"))
        expect(page.get_by_role("link", name="Which word do you hear?").first).to_contain_text("75")

        press(page, button("Español"))
        press(page, page.get_by_role("link", name="Di la palabra").first)
        expect(button("Grabar")).to_be_enabled()
        is_sound()
        press(page, button("Grabar"))
        expect(page.get_by_text("Habla ahora")).to_be_visible()
        page.close()


def model_of(visitor, text):
    return visitor.post("/model/audio", text=text).content
