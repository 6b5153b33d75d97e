"""Page scalability: query counts and latency in a large school, against one a tenth of its size."""

import asyncio
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from sqlalchemy import Engine, event, func, select
from sqlalchemy.orm import Session
from starlette.types import Message

from app.cli.benchmark.seeding import SchoolSize, SeededClass, seed_school
from app.core.settings import Settings
from app.features.accounts import sessions
from app.jobs.context import LocalAppContext
from app.models.attempts import Attempt
from app.server import create_app
from app.startup import open_standalone
from app.web.shared.cookies import SESSION_COOKIE
from engine import Assessor
from engine.errors import SayableError

SMALL = SchoolSize(classes=4, learners_a_class=25, weeks=8)
LARGE = SchoolSize(classes=40, learners_a_class=25, weeks=8)
MAX_TIME_RATIO = 1.5


@dataclass(frozen=True)
class PageCost:
    queries: int
    seconds: float


@dataclass(frozen=True)
class PageComparison:
    page: str
    small: PageCost
    large: PageCost

    @property
    def ratio(self) -> float:
        return self.large.seconds / self.small.seconds

    @property
    def holds(self) -> bool:
        return self.large.queries == self.small.queries and self.ratio <= MAX_TIME_RATIO


class SeededSchool:
    """The ASGI app on a seeded database, called in process. `pages` maps a name to a URL and a cookie."""

    def __init__(self, ctx: LocalAppContext, size: SchoolSize) -> None:
        with ctx.transactions.begin() as db:
            self.pages = _pages(db, seed_school(db, size))
            self.engine: Engine = db.connection().engine
        self._school, self._app, self._queries = ctx, create_app(ctx), 0
        event.listen(self.engine, "before_cursor_execute", self._count)

    async def visit(self, page: str) -> PageCost:
        address, cookie = self.pages[page]
        path, _, query = address.partition("?")
        headers = [(b"host", b"localhost"), (b"cookie", cookie.encode())]
        scope = {
            "type": "http",
            "method": "GET",
            "path": path,
            "query_string": query.encode(),
            "headers": headers,
        }
        sent: list[Message] = []

        async def receive() -> Message:
            return {"type": "http.request"}

        async def send(message: Message) -> None:
            sent.append(message)

        self._school.jobs.wait()  # Background queries must not count towards the page.
        self._queries, start = 0, time.perf_counter()
        await self._app(scope, receive, send)
        cost = PageCost(self._queries, time.perf_counter() - start)
        if sent[0]["status"] != 200:
            raise SayableError(f"{address} answered {sent[0]['status']}, so it cannot be measured.")
        return cost

    def _count(self, *_: object) -> None:
        self._queries += 1


@contextmanager
def seeded_school(assessor: Assessor, size: SchoolSize) -> Iterator[SeededSchool]:
    """A seeded school in a temporary folder. It uses SQLite and ignores this installation's settings."""
    with TemporaryDirectory(prefix="sayable-benchmark-") as folder:
        settings = Settings.model_construct(data_dir=Path(folder))
        with open_standalone(settings, assessor) as ctx:
            yield SeededSchool(ctx, size)


def compare(small: SeededSchool, large: SeededSchool, *, rounds: int) -> list[PageComparison]:
    """Each page's median latency over `rounds` interleaved visits to both schools, after a warm-up."""

    async def measure(page: str) -> PageComparison:
        visits = [(await small.visit(page), await large.visit(page)) for _ in range(rounds + 1)][1:]
        costs = (
            PageCost(max(visit.queries for visit in own), median(visit.seconds for visit in own))
            for own in zip(*visits, strict=True)
        )
        return PageComparison(page, *costs)

    return [asyncio.run(measure(page)) for page in small.pages]


def _pages(db: Session, first: SeededClass) -> Mapping[str, tuple[str, str]]:
    learner, (assignment_id, lesson) = first.learners[0], first.homework[-1]
    attempt_id = db.scalar(select(func.max(Attempt.id)).where(Attempt.learner_id == learner.id))
    here = f"/teach/classes/{first.school_class.id}"
    teachers = {
        "classes": "/teach/classes",
        "at a glance": here,
        "speed, scores and errors": f"{here}?view=measures",
        "groups": f"{here}/groups",
        "assign": f"{here}/assign",
        "a learner's report": f"{here}/learners/{learner.id}/report",
        "assignments": f"{here}/assignments",
        "learners": f"{here}/learners",
        "one learner": f"{here}/learners/{learner.id}",
        "sounds": f"{here}/sounds",
        "consent": f"{here}/consent",
        "gradebook": f"{here}/gradebook.csv",
        "review queue": "/review",
        "a class's review queue": f"/review?class_id={first.school_class.id}",
        "review": f"/review/{attempt_id}",
    }
    learners = {
        "home": "/",
        "lesson": f"/lessons/{lesson.id}",
        "item": f"/items/{lesson.items[0].id}",
        "attempt": f"/attempts/{attempt_id}",
        "marks": "/assignments",
        "assignment": f"/assignments/{assignment_id}",
        "report": "/report",
        "progress": "/progress",
        "sounds": "/sounds",
        "accent": "/accent",
        "my data": "/privacy",
    }
    pages: dict[str, tuple[str, str]] = {}
    for role, user, addresses in (("Teacher", first.teacher, teachers), ("Learner", learner, learners)):
        cookie = f"{SESSION_COOKIE}={sessions.start(db, user, days=1)}"
        pages |= {f"{role}: {name}": (address, cookie) for name, address in addresses.items()}
    return pages
