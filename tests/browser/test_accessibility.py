from contextlib import closing
from pprint import pformat

import pytest
from axe_playwright_python.base import AXE_SCRIPT
from sqlalchemy import select
from starlette.datastructures import MutableHeaders
from starlette.responses import Response

from app.models.accounts import User
from app.models.classes import SchoolClass
from app.models.privacy import Consent
from tests.support.accent_school import add_opted_in_learners, train_accent_model
from tests.support.browser import COLOUR_AND_SIZE, accessibility_violations
from tests.support.coursework import PASSAGE, Homework, cut_off_reading
from tests.support.crawling import Crawler, page_templates
from tests.support.demo import copy_demo
from tests.support.factories import sit_check
from tests.support.live import serve_site, use_session_of
from tests.support.web import Site


@pytest.fixture
def demo(tmp_path, tmp_path_factory, assessor, chromium):
    password = copy_demo(tmp_path_factory, tmp_path / "data")
    with closing(Site(tmp_path / "data", assessor)) as site:
        people = {name: site.guest() for name in ("learner1", "teacher", "admin")}
        for name, visitor in people.items():
            visitor.sign_in(name, password)
        yield site, site.guest(), *people.values()


def user_id(site, username):
    with site.ctx.transactions() as db:
        return db.scalar(select(User.id).filter_by(username=username))


def find_pages_of_a_test(crawler, site, teacher, admin):
    """One learner is sitting a timed test, one has not started, and one has a timed reading's mark."""
    sitting, waiting, marked = learners = [site.member(name) for name in ("sitting", "waiting", "marked")]
    work = Homework(site, teacher, *learners, texts=[PASSAGE])
    teacher.post(f"{work.address}/groups", name="Blue", learner=[sitting.id, waiting.id])
    work.set(timed_seconds=10, audience="chosen", learner=marked.id)
    (attempt,) = work.read(None, learner=marked, result=cut_off_reading(8, 10), timed=10)
    pages = [(marked, work.page), (teacher, f"/review/{attempt}"), (teacher, f"{work.address}/groups")]
    work.set(kind="test", timed_seconds=10, audience="chosen", learner=[sitting.id, waiting.id])
    pages += [
        (sitting, sitting.post(f"{work.page}/start").url.path),
        (sitting, work.page),
        (waiting, work.page),
    ]
    for name, year in (("Last year", 2020), ("This year", 2021)):
        admin.post("/admin/terms", name=name, first_day=f"{year}-01-01", last_day=f"{year}-12-31")
    pages += [
        (teacher, f"{work.address}?assignment={work.id}"),
        (admin, "/admin/classes"),
        (admin, "/admin/terms"),
    ]
    for visitor, address in pages:
        crawler.visit(visitor, lambda visitor=visitor, address=address: visitor.get(address))


def find_pages(crawler, site, guest, learner, teacher, admin):
    with site.ctx.transactions() as db:
        invitation = f"/join/{db.get(SchoolClass, 1).code}"
    crawler.crawl(guest, "/", invitation, "/nowhere")
    sit_check(site, user_id(site, "learner1"), mistakes={"TH": "S"}, overall=60)
    crawler.crawl(learner, "/check", "/check/en")
    sit_check(site, user_id(site, "learner1"), mistakes={"P": "B"}, overall=80)
    crawler.crawl(learner, "/check/en", "/offline")
    crawler.crawl(learner, "/", invitation, "/progress?before=3")
    crawler.crawl(learner, learner.post("/daily").url.path, "/daily")
    crawler.crawl(teacher, "/teach/classes", "/teach/pronunciations/word?word=either")
    agreed = add_opted_in_learners(site, polish=5, tamil=5)
    with site.ctx.transactions.begin() as db:
        db.add_all(Consent(learner_id=each, is_given=True, guardian="A guardian") for each in agreed)
    crawler.crawl(admin, "/admin", train_accent_model(admin))
    roster = "name,first_language\nNew Pupil,Spanish"
    for visitor, path, fields in (
        (guest, "/sign-in", {"username": "nobody"}),
        (teacher, "/teach/import", {"pasted": "lesson,text\nOne,Saoirse sings."}),
        (teacher, "/teach/import", {"pasted": "lesson,text\nOne,?!"}),
        (teacher, "/teach/classes/1/roster", {"pasted": roster}),
        (teacher, "/teach/classes/1/roster", {"pasted": roster, "confirmed": True}),
        (admin, "/admin/keys", {"name": "Another key"}),
        (admin, f"/admin/users/{user_id(site, 'admin')}/password", {"form_id": "a-form-that-asks-first"}),
    ):
        crawler.visit(visitor, lambda visitor=visitor, path=path, fields=fields: visitor.post(path, **fields))
    find_pages_of_a_test(crawler, site, teacher, admin)


def for_a_quick_tour(app):
    """Let the browser keep the static files, and refuse the model's voice, which changes no markup."""

    async def wrapped(scope, receive, send):
        async def send_cacheable(message):
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message)["Cache-Control"] = "max-age=3600"
            await send(message)

        path = scope.get("path", "")
        answer = Response(status_code=503) if path.startswith("/model/") else app
        await answer(scope, receive, send_cacheable if path.startswith("/static/") else send)

    return wrapped


def test_no_page_of_any_role_breaks_wcag_in_light_or_dark_or_loads_from_another_host(
    demo, launch, monkeypatch
):
    crawler = Crawler(monkeypatch)
    find_pages(crawler, *demo)
    assert crawler.broken_links == []
    # Only a launch leads to the pages of LTI, so test_lti.py checks them.
    linked = {name for name in page_templates() if not name.startswith("lti/")}
    assert linked - {found.template for found in crawler.pages} == set(), "No link led to these."
    faults, elsewhere = {}, []
    with serve_site(demo[0], for_a_quick_tour) as address, launch() as browser:
        # A route cannot answer for a page that the service worker fetches.
        page = browser.new_page(base_url=address, reduced_motion="reduce", service_workers="block")
        page.on(
            "request",
            lambda request: request.url.startswith((f"{address}/", "data:")) or elsewhere.append(request.url),
        )
        # What the policy blocks is never requested, and shows only here.
        page.on(
            "console", lambda line: "Content Security Policy" in line.text and elsewhere.append(line.text)
        )
        page.on("pageerror", lambda error: faults.setdefault(page.url, []).append(str(error)))
        page.add_init_script(AXE_SCRIPT)  # It is compiled once, and not for each page.
        for found in crawler.pages:
            use_session_of(page, address, found.visitor)
            if found.posted:
                page.route(
                    address + found.address,
                    lambda route, _, html=found.posted: route.fulfill(body=html, content_type="text/html"),
                    times=1,
                )
            page.set_viewport_size({"width": 1280, "height": 800})
            page.emulate_media(color_scheme="light")
            page.goto(found.address)
            page.evaluate("document.querySelectorAll('details').forEach(each => each.open = true)")
            seen = accessibility_violations(page)
            page.set_viewport_size({"width": 375, "height": 740})
            page.emulate_media(color_scheme="dark")
            if seen := seen + accessibility_violations(page, COLOUR_AND_SIZE):
                faults.setdefault(f"{found.template} at {found.address}", []).extend(seen)
    assert not faults, pformat(faults, width=200)
    assert elsewhere == []
