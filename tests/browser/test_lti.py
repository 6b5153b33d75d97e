"""The whole of LTI in Chromium, in another site's frame, with third-party cookies blocked."""

import re
from contextlib import closing
from urllib.parse import urlencode

from playwright.sync_api import expect
from sqlalchemy import select

from app.cli.benchmark.fake_results import result_for
from app.models.lessons import Lesson
from tests.support.browser import accessibility_violations
from tests.support.coursework import answer_with
from tests.support.live import serve_site, use_session_of
from tests.support.loopback import serve_wsgi
from tests.support.lti_platform import member, running_platform
from tests.support.waiting import eventually
from tests.support.web import Site

_FLAGS = (
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE 127.0.0.2",
    "--test-third-party-cookie-phaseout",
    "--use-fake-device-for-media-stream",
    "--use-fake-ui-for-media-stream",
)
_KEEPS_THIRD_PARTY_COOKIE = "(document.cookie = 'third=1; SameSite=None; Secure', !!document.cookie)"


def test_a_platform_registers_links_a_lesson_launches_it_and_gets_the_mark(
    tmp_path, assessor, launch, monkeypatch
):
    monkeypatch.setattr("app.periodic_tasks._OVERDUE_SECONDS", 0.5)
    with (
        closing(Site(tmp_path / "data", assessor)) as site,
        serve_site(site) as address,
        running_platform("127.0.0.2") as platform,
        launch(*_FLAGS) as browser,
    ):
        page = browser.new_context(viewport={"width": 1280, "height": 800}).new_page()
        page.set_default_timeout(60_000)
        frame, faults = page.frame_locator("iframe"), []
        page.on("pageerror", faults.append)

        def open_course(**query):
            page.goto(f"{platform.address}/course?{urlencode(query)}")

        def check(heading):
            expect(frame.get_by_role("heading", name=heading, level=1)).to_be_visible()
            page.frames[1].wait_for_load_state()
            assert accessibility_violations(page.frames[1]) == []

        use_session_of(page, address, site.member("ada", "admin"))
        page.goto(f"{address}/admin/lti")
        page.get_by_label("Name").fill("Moodle")
        page.get_by_label("Addresses").fill(platform.address)
        page.get_by_role("button", name="Make a registration address").click()
        invitation = page.locator(".secret").inner_text()
        page.context.clear_cookies()
        open_course(src=platform.registration_url(invitation))
        check("Sayable is registered")
        assert not page.frames[1].evaluate(_KEEPS_THIRD_PARTY_COOKIE)
        frame.get_by_role("button", name="Finish").click()
        expect(page).to_have_title("org.imsglobal.lti.close")

        platform.members.append(member("a", "Ann Absent"))
        open_course(user="t", link="choose")
        check("Choose the work")
        with site.ctx.transactions() as db:
            lesson = db.scalar(
                select(Lesson.id).where(Lesson.language == "en", ~Lesson.course_key.endswith("/check"))
            )
        frame.locator(f"button[name=lesson][value='{lesson}']").click()
        expect(frame.get_by_role("heading", name="Added to the course")).to_be_visible()

        page.set_viewport_size({"width": 375, "height": 740})
        answer_with(monkeypatch, result_for("I think so.", overall=83))
        open_course(user="l", link=0, allow="microphone")
        frame.locator("a[href*='/items/']").first.click()
        frame.locator("[data-record]").click()
        page.wait_for_timeout(2500)
        expect(frame.get_by_role("button", name="Open in a new window")).to_have_count(0)
        frame.locator("[data-record]").click()
        assert eventually(lambda: platform.mark("l")) == 83

        open_course(user="l", link=0)
        frame.locator("a[href*='/items/']").first.click()
        expect(frame.locator("[data-record]")).to_be_enabled()
        expect(frame.get_by_text("To record, open this in a new window.")).to_be_visible()
        with page.context.expect_page() as opening:
            frame.locator("[data-record]").click()
        expect(opening.value).to_have_url(re.compile(r"/items/\d+"))
        expect(opening.value.get_by_role("link", name="Léo Roy")).to_be_visible()
        opening.value.close()

        page.context.clear_cookies()
        open_course(src=f"{platform.login_url('l', 0)}&probed=yes")  # As if the frame had kept no cookie.
        check("This needs its own window")
        with page.context.expect_page() as opening:
            frame.get_by_role("link", name="Open in a new window").click()
        expect(opening.value).to_have_url(f"{address}/assignments/1")
        opening.value.close()

        open_course(user="t", link=0, allow="microphone")
        expect(frame.get_by_text("Ann Absent").first).to_be_visible()
        frame.get_by_role("link", name="Moodle").click()
        check("Marks and members")

        with (
            serve_wsgi(platform.app, "127.0.0.2") as unregistered,
            page.expect_console_message(lambda line: "frame-ancestors" in line.text),
        ):
            page.goto(f"{unregistered}/course?{urlencode({'src': address})}")
        assert faults == []
