from contextlib import closing

from playwright.sync_api import expect

from tests.support.accent_school import add_opted_in_learners, store_accented_attempts
from tests.support.accents import TEXTS
from tests.support.browser import accessibility_violations, spy_on_playback, wait_for_playback
from tests.support.classes import make_class
from tests.support.live import serve_site, use_session_of
from tests.support.web import Site


def test_a_school_trains_its_model_and_learners_and_teachers_hear_the_mixed_sounds(
    browse, tmp_path, assessor
):
    with closing(Site(tmp_path / "data", assessor)) as site, serve_site(site) as address:
        admin, learner = site.member("ada", "admin"), site.member("lena")
        add_opted_in_learners(site, polish=5, tamil=5)
        store_accented_attempts(
            site,
            learner.id,
            accent="tamil",
            mistakes={"R": "L"},
            towards=0.5,
            texts=[*TEXTS, *(f"Really, {text}" for text in TEXTS)],
        )
        page = browse(address)
        spy_on_playback(page)

        use_session_of(page, address, admin)
        page.goto("/admin/accent")
        page.get_by_role("button", name="Train").click()
        expect(page.get_by_role("region", name="Confusion matrix")).to_contain_text("Tamil")
        assert accessibility_violations(page) == []
        page.get_by_role("button", name="Switch to this model").click()
        expect(page.get_by_text("Polish, Tamil")).to_be_visible()

        page.goto(f"{make_class(admin, learner)}/sounds")
        page.get_by_role("button", name="Find the merged sounds").click()
        expect(page.locator(".habit .word-clip")).to_be_visible()
        expect(page.locator("[data-progress]")).to_have_count(0)  # The page reloads when the job ends.
        page.locator(".habit .word-clip").click()
        (word,) = wait_for_playback(page, 1)
        assert word["seconds"] < word["whole"] / 4
        assert accessibility_violations(page) == []

        use_session_of(page, address, learner)
        page.goto("/accent")
        expect(page.get_by_role("heading", name="Your accent sounds most like Tamil")).to_be_visible()
        page.get_by_role("button", name="Play Really").first.click()
        wait_for_playback(page, 1)
        assert accessibility_violations(page) == []
        page.get_by_role("link", name="Practise /r/").click()
        page.wait_for_url("**/drills/R/L")
