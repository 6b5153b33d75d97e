"""A site and an LTI platform that tests drive together."""

import re
from urllib.parse import parse_qsl, urlsplit

from sqlalchemy import select, update

from app.features.lti import delivery, roster
from app.models.base import now
from app.models.federation import Identity
from app.models.lti import LtiDelivery
from tests.support.classes import assign
from tests.support.factories import store_attempt
from tests.support.forms import form_of

IN_FRAME = {"Sec-Fetch-Dest": "iframe"}
TEXTS = ("I think so.", "three red cars")


class School:
    """A site and a platform, and the browsers between them."""

    def __init__(self, site, admin, platform):
        self.site, self.admin, self.platform = site, admin, platform
        platform.tool_keys = lambda: self.browser().get("/lti/keys").json()

    def browser(self):
        visitor = self.site.guest()
        visitor.client.base_url = "https://testserver"
        return visitor

    def invite(self):
        page = self.admin.post("/admin/lti", name="Moodle", addresses=self.platform.address)
        return self.platform.registration_url(re.search(r"/lti/register/[\w-]+", page.text)[0])

    def signed_form(self, visitor, subject, link="menu", **options):
        headers = {"Sec-Fetch-Dest": "document"}
        sent = visitor.get(self.platform.login_url(subject, link), headers=headers, follow_redirects=False)
        return self.platform.launch_form(dict(parse_qsl(urlsplit(sent.headers["location"]).query)), **options)

    def launch(self, subject, link="menu", **options):
        """The browser, whose `page` is where the launch led."""
        visitor = self.browser()
        visitor.page = visitor.client.post(
            "/lti/launch", data=self.signed_form(visitor, subject, link, **options)
        )
        with self.site.ctx.transactions() as db:
            visitor.id = db.scalar(select(Identity.user_id).filter_by(subject=subject))
        return visitor

    def choose(self, **picked):
        teacher = self.launch("t", "choose")
        page = form_of(teacher.page, "Choose").send(teacher, **picked)
        if found := re.search(r'name="JWT" value="(.*?)"', page.text):
            self.platform.accept_choice(found[1])
        return page

    def set_work(self, **terms):
        """Link a lesson of two items. With `terms`, it is assigned in Sayable first."""
        self.teacher = self.launch("t")
        self.address = self.teacher.page.url.path
        lesson, self.items = self.teacher.lesson(*TEXTS)
        self.choose(
            **{"assignment": assign(self.teacher, self.address, lesson, **terms)}
            if terms
            else {"lesson": lesson}
        )
        self.learner = self.launch("l", 0)

    def read(self, score, item=0):
        return store_attempt(self.site, self.learner.id, TEXTS[item], item_id=self.items[item], overall=score)

    def run_tasks(self):
        while delivery.send_next(self.site.ctx) or roster.read_next(self.site.ctx):
            pass

    def make_retries_due(self):
        with self.site.ctx.transactions.begin() as db:
            db.execute(update(LtiDelivery).where(LtiDelivery.due_at.is_not(None)).values(due_at=now()))

    @property
    def people(self):
        return {row.username: row.role for row in self.site.rows()["users"]}

    @property
    def learners(self):
        rows = self.site.rows()
        return {
            user.name
            for user in rows["users"]
            if any(user.id == each.learner_id for each in rows["enrolments"])
        }
