"""The feedback on a phone: a passage's patterns and words, and a Spanish sound put right."""

from contextlib import closing

import pytest
from playwright.sync_api import expect

from app.cli.benchmark.fake_results import result_for
from engine.synthesis.voices import espeak_voices
from tests.support.browser import accessibility_violations, sign_in, upload
from tests.support.factories import store_attempt
from tests.support.fixed_results import PASSAGE, accented_passage, score_as
from tests.support.live import serve_site, use_session_of
from tests.support.web import Site


@pytest.fixture
def site(tmp_path, assessor):
    with closing(Site(tmp_path / "data", assessor)) as site:
        site.member("lena")
        yield site


def is_uncovered(locator):
    """Whether all of an element is on the screen, with nothing over its corners or its middle."""
    return locator.evaluate("""element => {
      const { left, top, width, height } = element.getBoundingClientRect();
      return [[0.5, 0.5], [0.3, 0.05], [0.7, 0.05], [0.3, 0.95], [0.7, 0.95]].every(([x, y]) =>
        element.contains(document.elementFromPoint(left + x * width, top + y * height)));
    }""")


def test_a_passage_shows_its_score_and_patterns_on_the_first_screen_and_filters_by_them(
    site, browse, reading, monkeypatch
):
    score_as(monkeypatch, accented_passage())
    with serve_site(site) as address:
        page = browse(address)
        page.route("**/model/audio", lambda route: route.fulfill(path=reading))
        page.route("**/model/words", lambda route: route.fulfill(json=[]))
        page.emulate_media(reduced_motion="reduce")
        sign_in(page, "lena")
        page.goto(f"/practice?text={PASSAGE}")
        upload(page, reading)
        drills = page.locator(".highlight").get_by_role("link", name="Practise")
        expect(drills).to_have_count(3)
        assert all(map(is_uncovered, [page.locator(".ring"), *drills.all()]))

        page.get_by_role("button", name="/θ/ as in “think”").click()
        expect(page.locator(".piece:not(.muted)")).to_have_text(["Thursday", "three", "thought", "thing"])
        word = page.get_by_role("button", name="thought, needs work")
        word.click()
        panel = page.locator("[data-panel]:visible")
        expect(panel.get_by_role("listitem").first).to_have_text("θ 35 like /s/")
        assert 0 < panel.bounding_box()["y"] - word.bounding_box()["y"] < 100
        assert is_uncovered(word)
        assert is_uncovered(panel.get_by_role("button", name="Practise this word"))
        assert accessibility_violations(page) == []
        word.click()
        expect(panel).to_have_count(0)

        page.get_by_role("button", name="All", exact=True).click()
        expect(page.locator(".piece.muted")).to_have_count(0)
        assert page.get_by_role("button", name="to, good").bounding_box()["width"] >= 32
        page.close()


def test_a_long_passage_is_light_and_fetches_the_advice_on_a_later_word(site, browse, reading):
    text, learner = " ".join([PASSAGE] * 18), site.member("sam")
    result = result_for(text, mistakes={"TH": "S"}, wrong=35, overall=78)
    attempt = store_attempt(site, learner.id, text, result=result, audio=reading.read_bytes())
    assert len(result.words) > 750
    assert len(learner.get(f"/attempts/{attempt}").content) < 350_000
    with serve_site(site) as address:
        page = browse(address)
        page.route("**/model/*", lambda route: route.abort())
        use_session_of(page, address, learner)
        page.goto(f"/attempts/{attempt}")
        word, panel = (
            page.locator(".piece", has_text="thought").last,
            page.locator("[data-panel]:not([hidden])"),
        )
        page.route("**/advice?*", lambda route: route.abort(), times=1)
        word.click()
        expect(page.locator("[data-status]")).to_contain_text("could not reach the server")
        word.click()
        expect(panel.locator(".phones li").first).to_have_text("θ 35 like /s/")
        expect(panel.locator("button")).to_have_text(["You", "Model", "Practise this word"])
        assert 0 < panel.bounding_box()["y"] - word.bounding_box()["y"] < 100
        page.close()


def test_a_learner_says_gemelas_the_english_way_reads_what_to_do_and_gets_it_right(site, browse, speak):
    """The engine scores both. They lie far from its thresholds: about 35 and 100 for “ge”."""
    english, spanish = speak("gemelas"), speak("gemelas", espeak_voices("es")[0], "es")
    with serve_site(site) as address:
        page = browse(address, says=english)
        sign_in(page, "lena")
        page.goto("/practice?text=gemelas&language=es")
        page.get_by_role("button", name="Record").click()
        page.get_by_role("button", name="ge, needs work").click()
        panel = page.locator("[data-panel]:visible")
        expect(panel).to_contain_text("the j of English “jump”")
        expect(panel.locator("[data-tip]")).to_contain_text("g before e or i, like a strong h")
        expect(page.locator(".stars")).to_have_count(0)

        upload(page, spanish)
        expect(page.locator(".piece.good")).to_have_text(["ge", "me", "las"])
        expect(page.locator("[data-result]").get_by_text("You fixed “gemelas”!")).to_be_visible()
        page.close()
