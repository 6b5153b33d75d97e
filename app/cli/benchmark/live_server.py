"""Runs `sayable serve` in a subprocess with signed-in learners, and sends it requests."""

import json
import os
import re
import secrets
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from http.client import HTTPConnection
from pathlib import Path
from tempfile import TemporaryDirectory

from app.cli.benchmark.clips import BenchmarkClip
from app.cli.benchmark.harness import MAX_WORDS, BenchmarkHarness
from app.core.database import open_database
from app.core.settings import Settings
from app.features.accounts import service as accounts
from app.features.accounts import sessions
from app.models.accounts import Role
from app.web.shared.cookies import SESSION_COOKIE
from app.web.shared.csrf import csrf_token
from engine.errors import SayableError

SAYABLE = (sys.executable, "-P", "-c", "from app.cli import main; main()")
_TIMEOUT_SECONDS = 600
_POLL_SECONDS = 0.25


@dataclass(frozen=True)
class LiveServer:
    """A running server. `teacher` is a session token, and `learners` holds one per learner."""

    process_id: int
    port: int
    data_dir: Path
    teacher: str
    learners: list[str]

    def get(self, learner: str, path: str) -> str:
        return self._ask(learner, "GET", path, None, {})

    def post(self, learner: str, path: str, **fields: str | bytes) -> str:
        boundary, body = secrets.token_hex(16), b""
        for name, value in {"form_token": csrf_token(learner), **fields}.items():
            file = '; filename="recording"' if isinstance(value, bytes) else ""
            body += f'--{boundary}\r\nContent-Disposition: form-data; name="{name}"{file}\r\n\r\n'.encode()
            body += (value if isinstance(value, bytes) else value.encode()) + b"\r\n"
        body += f"--{boundary}--\r\n".encode()
        return self._ask(
            learner, "POST", path, body, {"Content-Type": f"multipart/form-data; boundary={boundary}"}
        )

    def attempt(self, learner: str, clip: BenchmarkClip, item: str = "") -> None:
        fields = {"text": clip.text, "client_id": secrets.token_hex(8), "item_id": item}
        self.post(learner, "/attempts", **fields, audio=clip.path.read_bytes())

    def prepared_item(self, clip: BenchmarkClip) -> str:
        """Make an item with `clip` as its reference, and wait until it is prepared. Returns its id."""
        lesson = self.post(self.teacher, "/teach/new", title="Benchmark", language="en").partition("?")[0]
        self.post(self.teacher, f"{lesson}/items", lines=clip.text)
        (item,) = re.findall(r'href="/teach/items/(\d+)"', self.get(self.teacher, lesson))
        self.post(
            self.teacher, f"/teach/items/{item}/references", audio=clip.path.read_bytes(), insist="true"
        )
        while (state := json.loads(self.get(self.teacher, f"{lesson}/preparation"))[item])[
            "stage"
        ] != "ready":
            if state["stage"] == "failed":
                raise SayableError(f"The item could not be prepared: {state['message']}")
            time.sleep(_POLL_SECONDS)
        return str(item)

    def _ask(self, learner: str, method: str, path: str, body: bytes | None, headers: dict[str, str]) -> str:
        """Returns a redirect's address, or else the response's text."""
        with closing(HTTPConnection("127.0.0.1", self.port, timeout=_TIMEOUT_SECONDS)) as connection:
            connection.request(method, path, body, {"Cookie": f"{SESSION_COOKIE}={learner}", **headers})
            response = connection.getresponse()
            content = response.read()
        address = response.getheader("Location", "")
        if response.status not in (200, 204) and not address.startswith("/teach/"):
            raise SayableError(f"{path} answered {response.status}, so it cannot be measured.")
        return address or content.decode(errors="replace")


def child_environment(harness: BenchmarkHarness, **settings: object) -> dict[str, str]:
    """This process's environment, with all `SAYABLE_` variables replaced by the benchmark's."""
    kept = {name: value for name, value in os.environ.items() if not name.startswith("SAYABLE_")}
    settings = {"model_dir": harness.models.path, "max_words": MAX_WORDS, **settings}
    return kept | {f"SAYABLE_{name.upper()}": str(value) for name, value in settings.items()}


@contextmanager
def run_server(
    harness: BenchmarkHarness, learners: int, *, is_new_install: bool = False, **settings: object
) -> Iterator[LiveServer]:
    """Start a server, and wait for `/readyz`. A new install has none of Numba's compiled kernels."""
    with TemporaryDirectory(dir=harness.folder) as folder:
        data_dir = Path(folder) / "data"
        with (
            open_database(Settings.model_construct(data_dir=data_dir)) as transactions,
            transactions.begin() as db,
        ):
            made = (
                accounts.create(db, name="", username=f"learner{number}", password=secrets.token_hex())
                for number in range(learners)
            )
            signed_in = [sessions.start(db, learner, days=1) for learner in made]
            teacher = accounts.create(
                db, name="", username="teacher", password=secrets.token_hex(), role=Role.teacher
            )
            teaching = sessions.start(db, teacher, days=1)
        kernels = {"NUMBA_CACHE_DIR": str(Path(folder) / "kernels")} if is_new_install else {}
        log = Path(folder) / "log"
        with (
            log.open("w") as errors,
            subprocess.Popen(
                [*SAYABLE, "serve", "--port", "0"],
                cwd=folder,
                env=child_environment(harness, **settings) | kernels,
                stdout=subprocess.PIPE,
                stderr=errors,
                text=True,
            ) as process,
        ):
            try:
                port = process.stdout.readline().strip().rpartition(":")[2] if process.stdout else ""
                if not port.isdecimal():
                    raise SayableError(f"The server did not start: {log.read_text().strip()}")
                server = LiveServer(process.pid, int(port), data_dir, teaching, signed_in)
                server.get(teaching, "/readyz")
                yield server
            finally:
                process.terminate()
