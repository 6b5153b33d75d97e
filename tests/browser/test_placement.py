import re
from contextlib import closing

import pytest
from playwright.sync_api import expect
from sqlalchemy import update

from app.models.lessons import Item
from tests.support.browser import accessibility_violations, create_account, upload
from tests.support.factories import shipped_lesson
from tests.support.live import serve_site
from tests.support.web import Site


@pytest.fixture
def school(tmp_path, assessor):
    with closing(Site(tmp_path / "data", assessor)) as site:
        yield site


@pytest.fixture
def readings(school, train_rows):
    """An adult whom experts rated about 5 of 10. No corpus has the check, so it gets their sentences."""
    speakers = {}
    for row in train_rows("speechocean762"):
        if row.fields["age"] >= 18:
            speakers.setdefault(row.fields["speaker"], []).append(row)
    rows = min(
        speakers.values(), key=lambda rows: abs(sum(row.fields["scores"]["total"] - 5 for row in rows))
    )
    items = shipped_lesson(school, "en/check").items
    with school.ctx.transactions.begin() as db:
        for item, row in zip(items, rows, strict=False):
            db.execute(update(Item).where(Item.id == item.id).values(text=row.text.capitalize()))
    return [row.audio for row in rows[: len(items)]]


def test_an_adult_signs_up_takes_the_check_and_starts_a_planned_lesson(school, readings, browse, speak):
    with serve_site(school) as address:
        page = browse(address, says=readings[0])
        create_account(page, "/sign-up", "wei")
        page.get_by_role("link", name="Find your level").click()
        page.get_by_label("What is your first language?").fill("Mandarin")
        page.get_by_label("Work").check()
        page.get_by_role("button", name="Start the check").click()

        with page.expect_navigation():
            page.get_by_role("button", name="Record").click()
        while "/read" in page.url:  # A refused reading is asked for twice.
            place = int(page.get_by_role("heading", level=1).inner_text().split()[0])
            with page.expect_navigation():
                upload(page, readings[place - 1])

        expect(page.get_by_role("heading", level=1)).to_have_text(re.compile("Level [123] of 5"))
        expect(page.locator(".plan li")).to_have_count(10)
        expect(page.locator(".plan")).to_contain_text("On the phone")
        assert accessibility_violations(page) == []
        title = page.locator(".plan b").first.inner_text()
        page.get_by_role("link", name="Start here").click()
        expect(page.get_by_role("heading", level=1)).to_have_text(title)
        text = page.locator(".list .line").first.inner_text()
        page.get_by_role("link", name="Practise", exact=True).click()
        upload(page, speak(text))
        expect(page.locator(".piece").first).to_be_visible()
        page.get_by_role("link", name="Home").click()
        expect(page.get_by_role("link", name=f"Up next · {title}")).to_be_visible()


def test_the_app_installs_and_keeps_only_its_offline_page(school, browse):
    with serve_site(school) as address:
        page = browse(address)
        create_account(page, "/sign-up", "wei")
        page.evaluate("navigator.serviceWorker.ready.then(() => {})")
        page.goto("/progress")
        assert page.context.new_cdp_session(page).send("Page.getAppManifest")["errors"] == []
        kept = page.evaluate("""async () => {
          const stores = await Promise.all((await caches.keys()).map((name) => caches.open(name)));
          return (await Promise.all(stores.map((store) => store.keys()))).flat().map(({ url }) => url);
        }""")
        assert [url for url in kept if "/static/" not in url] == [f"{address}/offline"]
    page.goto("/progress")
    expect(page.get_by_role("heading")).to_have_text("We cannot reach your school")
    expect(page.get_by_role("link", name="Try again")).to_have_css("display", "inline-flex")
    assert "wei" not in page.locator("body").inner_text()
