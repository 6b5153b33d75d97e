"""Has a released Sayable write the files that the release tests open. They are never edited or rewritten.

    git worktree add ../release a13d9be && make -C ../release setup
    python -m tests.release.make_fixtures ../release/.venv/bin tests/release/a13d9be

The release runs as its own processes, and is used only through its commands and forms. All speech is
synthetic, and the two "accents" are a woman's voice and a man's.
"""

import gzip
import hashlib
import json
import re
import shutil
import sqlite3
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

from engine.downloads import ModelFolder
from engine.synthesis.voices import synthesise
from tests.release.interface import http_facts
from tests.release.school import sayable
from tests.support.classes import assign, code_of, gradebook, make_class
from tests.support.files import encode
from tests.support.server import RemoteVisitor, Server
from tests.support.services import Postgres, require_program
from tests.support.waiting import eventually
from tests.support.web import MAN, PASSWORD

WOMAN = "en_US-ljspeech-medium"
HOMEWORK = "I think the weather is beautiful today."
PRACTICE = ("Three brothers are sitting on the long road.", "Thank you for the lovely yellow flowers.")
TRAINING = ("The ferry leaves the harbour twice a day.", "Nothing really happens on rainy Thursdays.")
SPANISH = "gemelas"
COMMENT = "Put your tongue between your teeth, Léna."
QUESTION = "Was my last word right?"


@cache
def recording(text, voice=WOMAN, language="en"):
    """As Chrome uploads it."""
    samples = synthesise(text, language=language, voice=voice, models=ModelFolder())
    return encode(samples, "webm", "libopus", rate=48_000, bit_rate=24_000, live=True)


def main(programs, output):
    command = programs / "sayable"
    output.mkdir(exist_ok=True)
    with TemporaryDirectory() as name:
        folder = Path(name)
        facts = {"accent": _train_accent_model(command, folder, output)}
        with Server(folder, command) as server:
            facts |= _fill(server)
            with server.client() as client:
                routes = sorted(set(http_facts(client.get("/api/v1/openapi.json").json())))
        with Server(folder, command) as server:
            facts["waiting"] = _leave_an_upload_waiting(server, folder, facts)
        shutil.make_archive(output / "data", "zip", folder / "data")
        sayable(folder, "backup", folder / "backup.zip", command=command)
        shutil.copyfile(folder / "backup.zip", output / "backup.zip")
        with Postgres() as postgres:
            url = postgres.new_database()
            sayable(folder, "move", command=command, database_url=url)
            dump = subprocess.check_output([require_program("pg_dump"), "--no-owner", url])
        (output / "postgresql.sql.gz").write_bytes(gzip.compress(dump, mtime=0))
        describe = [programs / "python", Path(__file__).with_name("interface.py")]
        (output / "interface.txt").write_bytes(subprocess.check_output(describe, cwd=folder))
    (output / "http.txt").write_text("\n".join(routes) + "\n", "utf-8")
    (output / "school.json").write_text(json.dumps(facts, ensure_ascii=False, indent=1) + "\n", "utf-8")


def _train_accent_model(command, folder, output):
    """Gives what the release says of one recording in each voice. No learner's voice can rebuild it."""
    rows, guesses = [], {}
    for language, voice in (("polish", WOMAN), ("tamil", MAN)):
        for speaker in range(6):
            for number, text in enumerate((*TRAINING, *PRACTICE, HOMEWORK)):
                text = f"Number {speaker + 1}. {text}"
                audio = folder / f"{language}-{speaker}-{number}.webm"
                audio.write_bytes(recording(text, voice))
                rows.append({"audio": audio.name, "text": text, "l1": language, "speaker": audio.stem[:-2]})
        (output / f"{language}.webm").write_bytes(recording(" ".join(TRAINING + PRACTICE), voice))
    (folder / "voices.jsonl").write_text("\n".join(map(json.dumps, rows)))
    sayable(folder, "accent-models", "train", "voices.jsonl", command=command)
    sayable(folder, "accent-models", "use", 1, command=command)
    for file in ("polish.webm", "tamil.webm"):
        guesses[file] = json.loads(sayable(folder, "accent", "--json", output / file, command=command))
    return guesses


def _fill(server):
    with ExitStack() as clients:
        admin, teacher, learner = (RemoteVisitor(clients.enter_context(server.client())) for _ in range(3))
        server.create_admin(admin.client, "ada")
        teacher.sign_up("tom")
        admin.post("/admin/users/2", role="teacher", active="true").raise_for_status()
        teacher.sign_in("tom")
        learner.post("/sign-up", name="Léna Nowak", username="lena", password=PASSWORD).raise_for_status()
        key = re.search(r'class="secret">([^<]+)', admin.post("/admin/keys", name="Quiz").text)[1]

        lesson, (item,) = teacher.lesson(HOMEWORK)
        spanish_lesson, (spanish_item,) = teacher.lesson(SPANISH, language="es")
        teacher.post(f"/teach/items/{item}/references", audio=recording(HOMEWORK, MAN)).raise_for_status()
        accepted = teacher.post("/teach/pronunciations/accept", word="Sadhbh", phones="S AY1 V")
        accepted.raise_for_status()
        teacher.wait_until_prepared(lesson, item)
        school_class = make_class(teacher, learner)
        assign(teacher, school_class, lesson)

        learner.post("/privacy/consent", answer="yes").raise_for_status()
        readings = [
            (HOMEWORK, recording(HOMEWORK.replace("think", "sink")), {"item_id": item}),
            *((text, recording(text), {}) for text in PRACTICE),
            (SPANISH, recording(SPANISH, None, "es"), {"item_id": spanish_item, "language": "es"}),
            (TRAINING[0], recording("Good morning."), {}),
        ]
        attempts = {learner.attempt(audio, text, **rest).address: text for text, audio, rest in readings}
        learner.post("/attempts/2/second-look", question=QUESTION).raise_for_status()
        teacher.review(1, score=57, comment=COMMENT, audio=recording("Well tried.", MAN)).raise_for_status()
        learner.post("/daily").raise_for_status()

        sounds = [f"{each}/audio" for each in (*attempts, *teacher.recordings(item))]
        return {
            "password": PASSWORD,
            "api_key": key,
            "class": school_class,
            "join_code": code_of(teacher, school_class),
            "homework": {"lesson": lesson, "item": item, "text": HOMEWORK},
            "spanish": {"lesson": spanish_lesson, "item": spanish_item, "text": SPANISH},
            "attempts": attempts,
            "comment": COMMENT,
            "question": QUESTION,
            "gradebook": gradebook(teacher, school_class),
            "sha256": {
                address: hashlib.sha256(teacher.get(address).raise_for_status().content).hexdigest()
                for address in (*sounds, "/attempts/1/comment")
            },
        }


def _leave_an_upload_waiting(server, folder, facts):
    """Kills the server while it scores a second try at the homework, as a power cut would."""
    audio = recording(HOMEWORK)
    with server.client() as client, ThreadPoolExecutor() as browser:
        learner = RemoteVisitor(client)
        learner.sign_in("lena")
        learner.post("/guest-attempts", audio=audio, text=HOMEWORK).raise_for_status()
        with server.decoders_suspended():
            browser.submit(learner.attempt, audio, HOMEWORK, item_id=facts["homework"]["item"])
            eventually(lambda: _count_waiting(folder))
            server.kill()
    return {"id": len(facts["attempts"]) + 1, "sha256": hashlib.sha256(audio).hexdigest()}


def _count_waiting(folder):
    with closing(sqlite3.connect(f"file:{folder}/data/sayable.db?mode=ro", uri=True)) as db:
        return db.execute("SELECT count(*) FROM inbox").fetchone()[0]


if __name__ == "__main__":
    main(*(Path(argument).absolute() for argument in sys.argv[1:]))
