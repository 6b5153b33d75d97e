"""Runs `sayable serve` in a subprocess with signed-in learners, and sends it requests."""

import os
import secrets
import subprocess
import sys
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
from app.web.shared.cookies import SESSION_COOKIE
from app.web.shared.csrf import csrf_token
from engine.errors import SayableError

SAYABLE = (sys.executable, "-P", "-c", "from app.cli import main; main()")
_TIMEOUT_SECONDS = 600


@dataclass(frozen=True)
class LiveServer:
    """A running server. `learners` holds one session token per learner."""

    process_id: int
    port: int
    data_dir: Path
    learners: list[str]

    def get(self, learner: str, path: str) -> None:
        self._ask(learner, "GET", path, None, {})

    def post(self, learner: str, path: str, **fields: str | bytes) -> None:
        boundary, body = secrets.token_hex(16), b""
        for name, value in {"form_token": csrf_token(learner), **fields}.items():
            file = '; filename="recording"' if isinstance(value, bytes) else ""
            body += f'--{boundary}\r\nContent-Disposition: form-data; name="{name}"{file}\r\n\r\n'.encode()
            body += (value if isinstance(value, bytes) else value.encode()) + b"\r\n"
        body += f"--{boundary}--\r\n".encode()
        self._ask(learner, "POST", path, body, {"Content-Type": f"multipart/form-data; boundary={boundary}"})

    def attempt(self, learner: str, clip: BenchmarkClip) -> None:
        self.post(
            learner, "/attempts", text=clip.text, client_id=secrets.token_hex(8), audio=clip.path.read_bytes()
        )

    def _ask(self, learner: str, method: str, path: str, body: bytes | None, headers: dict[str, str]) -> None:
        with closing(HTTPConnection("127.0.0.1", self.port, timeout=_TIMEOUT_SECONDS)) as connection:
            connection.request(method, path, body, {"Cookie": f"{SESSION_COOKIE}={learner}", **headers})
            response = connection.getresponse()
            response.read()
        if response.status != 200:
            raise SayableError(f"{path} answered {response.status}, so it cannot be measured.")


def child_environment(harness: BenchmarkHarness, **settings: object) -> dict[str, str]:
    """This process's environment, with all `SAYABLE_` variables replaced by the benchmark's."""
    kept = {name: value for name, value in os.environ.items() if not name.startswith("SAYABLE_")}
    settings = {"model_dir": harness.models.path, "max_words": MAX_WORDS, **settings}
    return kept | {f"SAYABLE_{name.upper()}": str(value) for name, value in settings.items()}


@contextmanager
def run_server(harness: BenchmarkHarness, learners: int) -> Iterator[LiveServer]:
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
        log = Path(folder) / "log"
        with (
            log.open("w") as errors,
            subprocess.Popen(
                [*SAYABLE, "serve", "--port", "0"],
                cwd=folder,
                env=child_environment(harness),
                stdout=subprocess.PIPE,
                stderr=errors,
                text=True,
            ) as process,
        ):
            try:
                port = process.stdout.readline().strip().rpartition(":")[2] if process.stdout else ""
                if not port.isdecimal():
                    raise SayableError(f"The server did not start: {log.read_text().strip()}")
                yield LiveServer(process.pid, int(port), data_dir, signed_in)
            finally:
                process.terminate()
