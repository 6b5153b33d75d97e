"""What a school stored with the release opens whole, from each form in which the release left it.

Nothing here depends on today's scoring weights but that they score a clear reading of the right text.
"""

import gzip
import hashlib
import html
import io
import json
import re
import shutil
import subprocess
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from zipfile import ZipFile

import pytest

from tests.release import interface
from tests.release.school import RELEASE, contents_of, sayable
from tests.support.classes import gradebook
from tests.support.server import RemoteVisitor, Server
from tests.support.services import require_program
from tests.support.waiting import eventually
from tests.support.web import text_of

FACTS = json.loads((RELEASE / "school.json").read_text("utf-8"))
HOMEWORK = FACTS["homework"]
WAITING = f"/attempts/{FACTS['waiting']['id']}"


@dataclass(frozen=True)
class Installation:
    """`upgraded` is a backup that today's code made before any server started."""

    folder: Path
    settings: dict
    upgraded: Path


@pytest.fixture(
    scope="module",
    params=[
        "folder with SQLite",
        *(
            pytest.param(source, marks=pytest.mark.slow)
            for source in ("backup into SQLite", "folder with PostgreSQL", "backup into PostgreSQL")
        ),
    ],
)
def installation(request, tmp_path_factory):
    folder, settings = tmp_path_factory.mktemp("release"), {}
    if "PostgreSQL" in request.param:
        settings["database_url"] = request.getfixturevalue("postgres").new_database()
    if request.param.startswith("backup"):
        sayable(folder, "restore", RELEASE / "backup.zip", **settings)
    else:
        shutil.unpack_archive(RELEASE / "data.zip", folder / "data")
    if request.param == "folder with PostgreSQL":
        for file in (folder / "data").glob("sayable.db*"):
            file.unlink()
        dump = gzip.decompress((RELEASE / "postgresql.sql.gz").read_bytes())
        psql = [require_program("psql"), "--no-psqlrc", "--set=ON_ERROR_STOP=1", settings["database_url"]]
        subprocess.run(psql, input=dump, check=True, stdout=subprocess.DEVNULL)
    sayable(folder, "backup", "upgraded.zip", **settings)
    return Installation(folder, settings, folder / "upgraded.zip")


@pytest.fixture(scope="module")
def visit(installation):
    """`visit(username)` signs in with the old password, and `visit()` gives a guest."""

    def visit(username=None):
        visitor = RemoteVisitor(running.enter_context(server.client()))
        if username:
            visitor.sign_in(username, FACTS["password"])
            assert visitor.is_signed_in
        return visitor

    with ExitStack() as running:
        server = running.enter_context(Server(installation.folder, guests=False, **installation.settings))
        yield visit


def read(visitor, address):
    return text_of(visitor.get(address).raise_for_status())


def test_every_row_and_recording_outlasts_the_migrations(installation):
    """A migration that moves or rewrites a value on purpose must say here what it becomes."""
    released, released_recordings = contents_of(RELEASE / "backup.zip")
    upgraded, recordings = contents_of(installation.upgraded)
    assert released.pop("alembic_version") == [{"version_num": "0007"}]
    del released["sqlite_sequence"]
    for table, rows in released.items():
        lost = [row for row in rows if not any(row.items() <= each.items() for each in upgraded[table])]
        assert not lost, table
    assert released_recordings.items() <= recordings.items()


def test_each_attempt_opens_at_its_address_and_plays_as_it_did(visit):
    learner, teacher = visit("lena"), visit("tom")
    for address, text in FACTS["attempts"].items():
        assert text.split()[-1].strip(".") in read(learner, address)
        assert f'href="{address}"' in learner.get("/progress").text
        assert teacher.get(f"{address}/details").status_code == 200
    for address, digest in FACTS["sha256"].items():
        assert hashlib.sha256(teacher.get(address).content).hexdigest() == digest, address


def test_the_review_and_the_request_for_a_second_look_are_shown(visit):
    page = visit("lena").get("/attempts/1")
    assert FACTS["comment"] in text_of(page)
    assert re.search(r"\b57\b", text_of(page))
    assert "/attempts/1/comment" in page.text
    assert FACTS["question"] in read(visit("tom"), "/review/2")


def test_the_lessons_keep_their_addresses_and_the_reference_is_prepared(visit):
    learner, teacher = visit("lena"), visit("tom")
    for lesson in (HOMEWORK, FACTS["spanish"]):
        assert lesson["text"] in read(learner, f"/lessons/{lesson['lesson']}")
        assert lesson["text"] in html.unescape(learner.get(f"/items/{lesson['item']}").text)
    assert len(teacher.recordings(HOMEWORK["item"])) == 1
    teacher.wait_until_prepared(HOMEWORK["lesson"], HOMEWORK["item"])
    assert "sadhbh" in read(teacher, "/teach/pronunciations").lower()
    assert learner.get("/daily").status_code == 200


def test_the_waiting_upload_is_scored_and_handed_in_as_homework(visit):
    learner = visit("lena")
    eventually(lambda: learner.get(WAITING).status_code == 200)
    with ZipFile(io.BytesIO(learner.post("/privacy/download").content)) as download:
        original = download.read(f"originals/{FACTS['waiting']['id']}.webm")
        attempts = json.loads(download.read("data.json"))["attempts"]
    assert hashlib.sha256(original).hexdigest() == FACTS["waiting"]["sha256"]
    assert [each["status"] for each in attempts[len(FACTS["attempts"]) :]] == ["scored"]
    before, now = FACTS["gradebook"]["lena"], gradebook(visit("tom"), FACTS["class"])["lena"]
    (homework,) = (column for column, value in before.items() if value == "57")
    assert (now["name"], now[homework]) == (before["name"], str(max(57, attempts[-1]["overall"])))


def test_the_printed_join_link_and_sign_in_card_still_work(visit):
    """A class's QR code holds the first address, and a learner's card the second."""
    link, card = f"/join/{FACTS['join_code']}", "/sign-in?username=lena"
    newcomer = visit()
    assert "7B" in read(newcomer, link)
    assert "7B" in read(newcomer, f"/join?code={FACTS['join_code']}")
    assert 'value="lena"' in newcomer.get(card).text
    newcomer.post(link, name="Omar", username="omar", password=FACTS["password"]).raise_for_status()
    assert set(gradebook(visit("tom"), FACTS["class"])) == {"lena", "omar"}


def test_the_api_key_still_scores_and_the_api_keeps_its_routes_and_fields(visit):
    client, address = visit().client, "/api/v1/assessments"
    text = "The ferry leaves the harbour twice a day. Nothing really happens on rainy Thursdays. "
    text += "Three brothers are sitting on the long road. Thank you for the lovely yellow flowers."
    form = {"data": {"text": text}, "files": {"audio": (RELEASE / "polish.webm").read_bytes()}}
    assert client.post(address, **form).status_code == 401
    result = client.post(address, **form, headers={"Authorization": f"Bearer {FACTS['api_key']}"}).json()
    assert (result["status"], len(result["words"])) == ("scored", len(text.split()))

    released = set((RELEASE / "http.txt").read_text("utf-8").splitlines())
    assert (
        interface.breaks(released, set(interface.http_facts(client.get("/api/v1/openapi.json").json()))) == []
    )
    assert [visit("ada").get(each).status_code for each in ("/healthz", "/readyz", "/metrics")] == [200] * 3


def test_the_schools_accent_model_still_gives_its_answers(installation, visit):
    """The starter knows neither accent, and the school has no recordings from which to train it again."""
    files = [RELEASE / name for name in FACTS["accent"]]
    printed = sayable(installation.folder, "accent", "--json", *files, **installation.settings)
    for line, released in zip(printed.splitlines(), FACTS["accent"].values(), strict=True):
        assert json.loads(line)["accent"] == released["accent"]
        assert json.loads(line)["probabilities"] == pytest.approx(released["probabilities"], abs=0.02)
    assert "In use Model 1 Polish, Tamil" in read(visit("ada"), "/admin/accent")


def test_a_learners_stored_speech_still_gives_her_profile(visit):
    assert "sounds most like Polish" in read(visit("lena"), "/accent")
