"""`sayable serve` as a process of its own."""

import os
import re
import resource
import secrets
import signal
import subprocess
import sys
from contextlib import contextmanager, suppress
from pathlib import Path

import httpx

from tests.support.waiting import eventually
from tests.support.web import PASSWORD, Visitor

SAYABLE = Path(sys.executable).with_name("sayable")


def environment(**settings):
    """This process's variables, with one scorer and no setting of the developer's but the models' folder."""
    kept = {
        name: value
        for name, value in os.environ.items()
        if name == "SAYABLE_MODEL_DIR" or not name.startswith(("SAYABLE_", "PYTHONPATH"))
    }
    settings = {"threads": 1, "workers": 1, "fetch_voices": False, **settings}
    return kept | {f"SAYABLE_{name.upper()}": str(value) for name, value in settings.items()}


def children(pid):
    found = []
    for listed in Path(f"/proc/{pid}/task").glob("*/children"):
        with suppress(OSError):  # The thread has ended.
            found += map(int, listed.read_text().split())
    return found


def descendants(pid):
    return [each for child in children(pid) for each in (child, *descendants(child))]


def is_running(pid):
    """False once every thread has ended, even if the process has not been waited for."""
    with suppress(OSError):
        return not re.search(
            r"State:\s*Z.*Threads:\s*1\n", Path(f"/proc/{pid}/status").read_text(), re.DOTALL
        )
    return False


def token_on(page):
    return re.search(r'name="form_token" value="(\w+)"', page.text)[1]


class Server:
    """A `sayable serve` or `worker` subprocess in `folder`, on a free port that survives restarts."""

    def __init__(self, folder, command=SAYABLE, role="serve", **settings):
        self._folder, self._command, self.port = folder, [command, role], 0
        self._settings = settings
        self.log = folder / f"{role}-{secrets.token_hex(2)}.log"

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.stop()

    @property
    def pid(self):
        return self._process.pid

    def start(self):
        self.launch()
        self.wait_until_healthy()

    def launch(self):
        with self.log.open("ab") as log:
            self._process = subprocess.Popen(
                [*self._command, "--port", str(self.port)],
                cwd=self._folder,
                env=environment(**self._settings),
                stdout=subprocess.PIPE,
                stderr=log,
                text=True,
            )

    def wait_until_healthy(self):
        try:
            line = self._process.stdout.readline()
            found = re.fullmatch(r"(?:Sayable|The worker) is at (http://127\.0\.0\.1:(\d+))\n", line)
            assert found, f"It did not start. It printed {line!r}, and logged {self.log.read_text()}"
            self.address, self.port = found[1], int(found[2])
            with self.client() as client:
                eventually(lambda: client.get("/healthz").is_success)
        except BaseException:
            self.stop()
            raise

    def bytes_read_by_scorer(self):
        """It grows by a recording's size when the one scoring process has been handed that."""
        (scorer,) = children(self.pid)
        return int(Path(f"/proc/{scorer}/io").read_text().split()[1])

    @contextmanager
    def decoders_suspended(self):
        """Suspend the decoder processes, which stalls scoring."""
        held = [pid for pid in descendants(self.pid) if "decoder" in Path(f"/proc/{pid}/cmdline").read_text()]
        assert held
        for child in held:
            os.kill(child, signal.SIGSTOP)
        try:
            yield
        finally:
            for child in held:
                with suppress(ProcessLookupError):
                    os.kill(child, signal.SIGCONT)

    @contextmanager
    def memory_capped(self, *, megabytes_more):
        used = int(re.search(r"VmData:\s*(\d+)", Path(f"/proc/{self.pid}/status").read_text())[1]) * 1024
        before = resource.prlimit(self.pid, resource.RLIMIT_DATA)
        resource.prlimit(self.pid, resource.RLIMIT_DATA, (used + megabytes_more * 2**20, before[1]))
        try:
            yield
        finally:
            resource.prlimit(self.pid, resource.RLIMIT_DATA, before)

    def kill(self):
        self._process.kill()
        self.stop()

    def setup_link(self):
        return self._process.stdout.readline().split()[-1]

    def create_admin(self, client, username):
        """Follow the link that a server with no admin prints, and give the page that it leads to."""
        link = self.setup_link()
        fields = {"form_token": token_on(client.get(link)), "username": username, "password": PASSWORD}
        return client.post(link, data=fields).raise_for_status()

    def client(self):
        return httpx.Client(base_url=self.address, follow_redirects=True, timeout=120, trust_env=False)

    def stop(self):
        self._process.terminate()
        self._process.wait(120)
        self._process.stdout.close()


class RemoteVisitor(Visitor):
    """A `Visitor` over a real HTTP connection."""

    def __init__(self, client):
        self.client, self.get = client, client.get

    def sign_up(self, username):
        assert self.post("/sign-up", username=username, password=PASSWORD).url.path == "/"
        return self
