"""Every route, tried by every role."""

import io
import re
import shutil
import zipfile
from contextlib import closing
from urllib.parse import parse_qsl

import pytest
from fastapi.routing import iter_route_contexts
from fastapi.testclient import TestClient
from sqlalchemy import delete, event, func, select
from starlette.routing import WebSocketRoute

from app.models.accent import SchoolAccentModel
from app.models.accounts import ApiKey
from app.models.base import Base
from app.models.classes import ClassGroup, Enrolment, SchoolClass, SchoolTerm
from app.models.drills import DrillStep
from app.models.federation import SsoProvider
from app.models.lessons import Example, Item
from app.models.lti import LtiCourse, LtiPlatform
from app.models.pronunciations import PronunciationOverride
from app.web.shared.csrf import csrf_token
from tests.support.factories import set_homework, store_attempt
from tests.support.quick import QuickAssessor
from tests.support.routes import ALLOWED, ROLES
from tests.support.web import SENTENCE, Site

# Her name, a text that she typed, her question and her teacher's comment.
HERS = re.compile(rb"(?i)zenobia|quillon|marzipan|bravissimo")


class World:
    """Two classes with a teacher each. Whatever a request changes is put back after it."""

    def __init__(self, site, reading, reference):
        self.site = site
        with site.ctx.transactions.begin() as db:
            # Every row is read and rewritten after each change, so a shipped lesson keeps only two items.
            db.execute(delete(Item).where(Item.position > 2))
        people = {
            "classmate": "carl",
            "owner": "zenobia",
            "other teacher": "olga",
            "teacher": "tom",
            "admin": "ada",
        }
        visitors = {
            role: site.member(name, "learner" if role in ("classmate", "owner") else role.split()[-1])
            for role, name in people.items()
        }
        self.cookies = {"guest": "a-guest"} | {
            role: each.client.cookies["sayable"] for role, each in visitors.items()
        }
        self.ids = self._fill(*visitors.values(), reading, reference)
        self._client = TestClient(site.app, follow_redirects=False, raise_server_exceptions=False)
        site.ctx.jobs.wait()
        self._saved = site.rows()
        self._files = site.settings.data_dir.with_name("saved")
        shutil.copytree(site.settings.data_dir, self._files, ignore=shutil.ignore_patterns("sayable.db*"))
        self._stored = [path for path in self._files.rglob("*") if path.is_file()]
        self._written = set()
        event.listen(site.ctx.transactions.kw["bind"], "before_cursor_execute", self._note_writing)

    def _note_writing(self, _connection, _cursor, statement, *_):
        if found := re.match(r"(?:INSERT INTO|UPDATE|DELETE FROM) (\w+)", statement):
            self._written.add(found[1])

    def _put_back(self):
        """Whether there was anything to put back."""
        tables = Base.metadata.sorted_tables
        with self.site.ctx.transactions.begin() as db:
            changed = [
                table
                for table in tables
                if table.name in self._written - {"throttles"}
                and db.execute(select(table).order_by(*table.primary_key)).all() != self._saved[table.name]
            ]
            if not changed:
                return False
            for table in tables:  # Parents come first, so this finds all that a deletion cascades to.
                if table not in changed and any(key.column.table in changed for key in table.foreign_keys):
                    changed.append(table)
            for table in (each for each in reversed(tables) if each in changed):
                db.execute(table.delete())
            for table in tables:
                if table in changed and (rows := self._saved[table.name]):
                    db.execute(table.insert(), [row._asdict() for row in rows])
        for saved in self._stored:  # A stored file is never rewritten, only deleted.
            if not (path := self.site.settings.data_dir / saved.relative_to(self._files)).exists():
                shutil.copy(saved, path)
        return True

    def _fill(self, classmate, owner, other, teacher, admin, reading, reference):
        site = self.site
        lesson, (item,) = teacher.lesson(SENTENCE)
        teacher.post(f"/teach/items/{item}/references", audio=reference)
        teacher.post("/teach/pronunciations/accept", word="tomato", phones="T AH0 M IY1 T OW0")
        teacher.wait_until_prepared(lesson, item)
        class_id, assignment = set_homework(site, teacher.id, owner.id, lesson)
        other_class, _ = set_homework(site, other.id, site.member("otto").id, lesson)
        attempt = int(owner.attempt(reading, item_id=item).address.rpartition("/")[2])
        typed = store_attempt(site, owner.id, "I think of Quillon.", audio=b"Quillon", mistakes={"TH": "S"})
        owner.post(f"/attempts/{typed}/second-look", question="Marzipan?")
        teacher.review(attempt, score=50, comment="Bravissimo", audio=reference)
        owner.post("/daily")
        owner.post("/accent/language", first_language="Spanish")
        admin.post("/admin/keys", name="Quiz")
        admin.post("/admin/terms", name="Spring", first_day="2024-01-08", last_day="2024-06-30")
        teacher.post(f"/teach/classes/{class_id}/groups", name="Blue", learner=owner.id)
        with site.ctx.transactions.begin() as db:
            db.add(Enrolment(class_id=class_id, learner_id=classmate.id))
            db.add(SchoolAccentModel(kind="encoder", failure="Too few voices."))
            discovered = {"authorization_endpoint": "https://idp.test/", "auth_method": "client_secret_post"}
            client = {"issuer": "https://idp.test", "client_id": "c", "client_secret": "s", "origins": []}
            db.add(SsoProvider(name="Provider", discovered=discovered, **client))
            db.add(LtiPlatform(id=1, name="Platform", origins=[]))
            db.flush()
            db.add(LtiCourse(class_id=class_id, platform_id=1, deployment_id="d", context_id="c"))
            tables = {
                "platform_id": LtiPlatform,
                "provider_id": SsoProvider,
                "step_id": DrillStep,
                "example_id": Example,
                "decision_id": PronunciationOverride,
                "key_id": ApiKey,
                "group_id": ClassGroup,
                "term_id": SchoolTerm,
                "model_id": SchoolAccentModel,
            }
            ids = {name: db.scalar(select(func.min(table.id))) for name, table in tables.items()}
            code = db.get(SchoolClass, class_id).code
        ids |= {"attempt_id": attempt, "learner_id": owner.id, "user_id": owner.id, "teacher_id": teacher.id}
        ids |= {"class_id": class_id, "other_class_id": other_class, "assignment_id": assignment}
        ids |= {"code": code, "lesson_id": lesson, "item_id": item, "place": 0, "kind": "csv"}
        ids |= {"language": "en", "mode": "conversation"}
        return ids | {"phone": "TH", "other": "S", "token": "a-guess", "path": "logo.svg"}

    def ask(self, role, line, *, with_token=True):
        """The response, and whether the request changed the database."""
        method, address = line.format(**self.ids).split()
        headers = {"Cookie": f"sayable={self.cookies[role]}", "Accept": "application/json"}
        self._written.clear()
        if method == "GET":
            response = self._client.get(address, headers=headers)
        else:
            path, _, query = address.partition("?")
            fields = dict(parse_qsl(query, keep_blank_values=True))
            files = {"audio": ("blob", fields.pop("audio"))} if "audio" in fields else None
            fields |= {"form_token": csrf_token(self.cookies[role])} if with_token else {}
            response = self._client.request(method, path, data=fields, files=files, headers=headers)
        self.site.ctx.jobs.wait()
        return response, self._put_back()


@pytest.fixture(scope="module", params=["sqlite", "postgresql"])
def world(request, new_database, tmp_path_factory, assessor, reading, reference):
    folder = tmp_path_factory.mktemp("access") / "data"
    with (
        new_database(request.param) as url,
        closing(Site(folder, QuickAssessor(assessor), database_url=url, guests=False)) as site,
    ):
        yield World(site, reading, reference)


def tells_of_her(response):
    if response.content.startswith(b"PK"):
        archive = zipfile.ZipFile(io.BytesIO(response.content))
        return any(HERS.search(archive.read(name)) for name in archive.namelist())
    return bool(HERS.search(response.content))


def test_every_route_is_in_the_table(world):
    served = {
        f"{method} {route.path_format}"
        for route in iter_route_contexts(world.site.app.routes)
        if not isinstance(route.original_route, WebSocketRoute)  # test_azure_routes.py covers those.
        for method in (route.methods or {"GET"}) - {"HEAD"}
    }
    assert served == {line.partition("?")[0] for line in ALLOWED}


@pytest.mark.slow
def test_every_route_lets_in_its_roles_and_no_other(world):
    faults, telling = [], set()
    for line, allowed in ALLOWED.items():
        for role in sorted(ROLES):
            response, is_changed = world.ask(role, line)
            # 422 is for a form that was let in, and found to be incomplete.
            is_let_in = response.status_code < 400 or response.status_code == 422
            is_refused = response.status_code in (401, 403, 404) and not is_changed
            if not (is_let_in if role in allowed else is_refused):
                faults.append(f"{line} gives the {role} {response.status_code}")
            if tells_of_her(response):
                telling.add(role)
                if role not in ("owner", "teacher", "admin"):
                    faults.append(f"{line} tells the {role} about her")
    assert faults == []
    assert telling == {"owner", "teacher", "admin"}


def test_a_teacher_reaches_no_other_class_through_their_own(world):
    mixed = [
        line.replace("{class_id}", "{other_class_id}")
        for line in ALLOWED
        if re.search(r"\{class_id\}.*\{(learner|assignment|teacher)_id\}", line)
    ] + [
        f"GET /teach/classes/{{other_class_id}}{page}?assignment={{assignment_id}}"
        for page in ("", "/gradebook.csv")
    ]
    assert len(mixed) > 5
    for line in mixed:
        response, is_changed = world.ask("other teacher", line)
        assert response.status_code in (404, 422), line
        assert not is_changed, line
        assert not tells_of_her(response), line


def test_no_form_works_without_its_token(world):
    for line in ALLOWED:
        if line.startswith("POST") and not re.search("/(api|speech|sts)/", line):
            response, is_changed = world.ask("admin", line, with_token=False)
            assert (response.status_code, is_changed) == (403, False), line
