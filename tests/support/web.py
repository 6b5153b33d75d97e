"""The web application in this process, and people who use it through its forms."""

import html
import re
import secrets
import time
from contextlib import ExitStack

from fastapi.testclient import TestClient

from app import chores
from app.accounts import service as accounts
from app.accounts.models import Role
from app.school import open_school
from app.server import create_app
from app.settings import Settings

PASSWORD = "correct horse"
SENTENCE = "I think the weather is beautiful today."
OTHER_SENTENCE = "Please bring seven green apples from the kitchen."
MAN = "en_US-john-medium"


def text_of(response):
    """What a person reads on a page."""
    return " ".join(html.unescape(re.sub(r"<[^>]*>", "", response.text)).split())


def eventually(check, *, seconds=180):
    """Wait for background work. The limit only ends a hang."""
    deadline = time.monotonic() + seconds
    while not (found := check()):
        assert time.monotonic() < deadline, "The background work never got there."
        time.sleep(0.05)
    return found


class Site:
    """One installation, which can be stopped and started again on the same data folder."""

    def __init__(self, data_dir, assessor, **settings):
        self.settings = Settings(_env_file=None, data_dir=data_dir, **settings)
        self._running = ExitStack()
        self.start(assessor)

    def start(self, assessor):
        self.school = self._running.enter_context(open_school(self.settings, assessor))
        self.app = create_app(self.school)
        chores.start(self.school)

    def close(self):
        self._running.close()

    def guest(self):
        return Visitor(self)

    def member(self, username, role="learner"):
        with self.school.transactions.begin() as db:
            user = accounts.create(db, name="", username=username, password=PASSWORD, role=Role(role))
        visitor = Visitor(self, user.id)
        visitor.sign_in(username)
        return visitor


class Visitor:
    def __init__(self, site, user_id=None):
        self.site, self.id = site, user_id
        # It follows the site through a restart, as a browser would.
        self.client = TestClient(self._forward)
        self.get = self.client.get

    async def _forward(self, scope, receive, send):
        await self.site.app(scope, receive, send)

    def post(self, path, *, audio=None, **fields):
        token = re.search(r'name="form_token" value="(\w+)"', self.get("/sign-in").text)[1]
        content = audio.read_bytes() if hasattr(audio, "read_bytes") else audio
        files = None if audio is None else {"audio": ("blob", content)}
        return self.client.post(path, data={"form_token": token, **fields}, files=files)

    def sign_in(self, username, password=PASSWORD):
        return self.post("/sign-in", username=username, password=password)

    @property
    def is_signed_in(self):
        return self.get("/account").url.path == "/account"

    def attempt(self, audio, text=SENTENCE, **fields):
        """The feedback, with the stored attempt's address as its `address`."""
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
