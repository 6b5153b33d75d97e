"""An in-process site, and test clients that use it through its forms."""

import html
import re
import secrets
from contextlib import ExitStack
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

from fastapi.testclient import TestClient
from sqlalchemy import select

from app import periodic_tasks
from app.core.settings import Settings
from app.features.accounts import service as accounts
from app.models.accounts import Role
from app.models.base import Base
from app.server import create_app
from app.startup import open_data, open_standalone
from app.web.shared.csrf import csrf_token
from tests.support.waiting import eventually

PASSWORD = "correct horse"
SENTENCE = "I think the weather is beautiful today."
OTHER_SENTENCE = "Please bring seven green apples from the kitchen."
MALE_VOICE = "en_US-john-medium"


def text_of(response):
    """A response's visible text, with tags removed and whitespace collapsed."""
    return " ".join(html.unescape(re.sub(r"<[^>]*>", "", response.text)).split())


def rows_of(transactions):
    """Everything in a database, by table."""
    with transactions() as db:
        tables = Base.metadata.sorted_tables
        return {table.name: db.execute(select(table).order_by(*table.primary_key)).all() for table in tables}


@cache
def _empty_database():
    """A migrated SQLite file's bytes, cached because migrating takes longer than most tests."""
    with TemporaryDirectory() as folder:
        with open_data(Settings(_env_file=None, data_dir=folder, database_url=None), ""):
            pass
        return (Path(folder) / "sayable.db").read_bytes()


_apps = {}
"""Apps cached by the settings that they fix, because building one takes longer than most tests."""


class Site:
    """One installation, which can be stopped and started again on the same data folder."""

    def __init__(self, data_dir, assessor, **settings):
        self.settings = Settings(_env_file=None, data_dir=data_dir, **{"workers": 2, **settings})
        if not data_dir.exists() and not self.settings.database_url:
            data_dir.mkdir(mode=0o700, parents=True)
            (data_dir / "sayable.db").write_bytes(_empty_database())
        self._running = ExitStack()
        self.start(assessor)

    def start(self, assessor):
        self.ctx = self._running.enter_context(open_standalone(self.settings, assessor))
        self._running.enter_context(periodic_tasks.running(self.ctx))

    @property
    def app(self):
        fixed = self.settings.limits, self.settings.trusted_proxies, self.settings.allowed_origins
        if fixed not in _apps:
            _apps[fixed] = create_app(self.ctx)
        app = _apps[fixed]
        app.state.ctx = self.ctx
        return app

    def close(self):
        self._running.close()

    def guest(self, address="127.0.0.1"):
        return Visitor(self, address=address)

    def rows(self):
        return rows_of(self.ctx.transactions)

    def member(self, username, role="learner"):
        with self.ctx.transactions.begin() as db:
            user = accounts.create(db, name="", username=username, password=PASSWORD, role=Role(role))
        visitor = Visitor(self, user.id)
        visitor.sign_in(username)
        return visitor


class Visitor:
    """A test client with its own cookies, which adds the CSRF token to each form."""

    def __init__(self, site, user_id=None, address="127.0.0.1"):
        self.site, self.id = site, user_id
        # It follows the site through a restart, as a browser would.
        self.client = TestClient(self._forward, client=(address, 50_000))
        self.get = self.client.get

    async def _forward(self, scope, receive, send):
        await self.site.app(scope, receive, send)

    def post(self, path, *, audio=None, **fields):
        if "sayable" not in self.client.cookies:
            self.get("/sign-in")
        token = csrf_token(self.client.cookies["sayable"])
        content = audio.read_bytes() if hasattr(audio, "read_bytes") else audio
        files = None if audio is None else {"audio": ("blob", content)}
        return self.client.post(path, data={"form_token": token, **fields}, files=files)

    def sign_in(self, username, password=PASSWORD):
        return self.post("/sign-in", username=username, password=password)

    @property
    def is_signed_in(self):
        return self.get("/account").url.path == "/account"

    def attempt(self, audio, text=SENTENCE, **fields):
        """Submit an attempt. The response's `address` attribute is the stored attempt's URL."""
        fields.setdefault("client_id", secrets.token_hex(8))
        response = self.post("/attempts", audio=audio, text=text, **fields)
        found = re.search(r'data-audio="(/attempts/\d+)/audio"', response.text)
        response.address = found and found[1]
        return response

    def lesson(self, *lines, language="en"):
        """Make a lesson, and give its id and its items' ids."""
        page = self.post("/teach/new", title="A lesson", language=language)
        lesson_id = int(page.url.path.rpartition("/")[2])
        page = self.post(f"/teach/lessons/{lesson_id}/items", lines="\n".join(lines))
        return lesson_id, [int(found) for found in re.findall(r'href="/teach/items/(\d+)"', page.text)]

    def review_form(self, attempt_id):
        """What the review page would send if nothing were changed."""
        page = self.get(f"/review/{attempt_id}").text
        fields = dict(re.findall(r'name="(result_id|score)"[^>]* value="(\d*)"', page))
        return fields | {"verdict": re.findall(r'name="verdict".*?value="(\w+)" selected', page, re.DOTALL)}

    def review(self, attempt_id, **changes):
        return self.post(f"/review/{attempt_id}", **self.review_form(attempt_id) | changes)

    def recordings(self, item_id):
        """The addresses of an item's recordings, the model first."""
        return re.findall(
            r'href="(/teach/items/\d+/references/\d+)"', self.get(f"/teach/items/{item_id}").text
        )

    def preparation(self, lesson_id, item_id):
        return self.get(f"/teach/lessons/{lesson_id}/preparation").json()[str(item_id)]

    def wait_until_prepared(self, lesson_id, item_id):
        eventually(lambda: self.preparation(lesson_id, item_id)["stage"] in ("ready", "failed"))
        assert self.preparation(lesson_id, item_id) == {"stage": "ready", "percent": 100, "message": ""}
