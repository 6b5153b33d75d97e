"""`sayable serve` as a process of its own."""

import os
import re
import subprocess
import sys
from pathlib import Path

import httpx

from tests.support.web import PASSWORD

SAYABLE = Path(sys.executable).with_name("sayable")


def environment(**settings):
    """This process's variables, with one thread and no setting of the developer's but the models' folder."""
    kept = {
        name: value
        for name, value in os.environ.items()
        if name == "SAYABLE_MODEL_DIR" or not name.startswith(("SAYABLE_", "PYTHONPATH"))
    }
    settings = {"threads": 1, **settings}
    return kept | {f"SAYABLE_{name.upper()}": str(value) for name, value in settings.items()}


def token_on(page):
    return re.search(r'name="form_token" value="(\w+)"', page.text)[1]


class Server:
    """It runs in `folder`, on a free port that it keeps through a restart."""

    def __init__(self, folder, command=SAYABLE):
        self._folder, self._command, self.port = folder, command, 0

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.stop()

    def start(self):
        self._process = subprocess.Popen(
            [self._command, "serve", "--port", str(self.port)],
            cwd=self._folder,
            env=environment(),
            stdout=subprocess.PIPE,
            text=True,
        )
        try:
            line = self._process.stdout.readline()
            found = re.fullmatch(r"Sayable is at (http://127\.0\.0\.1:(\d+))\n", line)
            assert found, f"The server did not start. It printed {line!r}."
            self.address, self.port = found[1], int(found[2])
            httpx.get(f"{self.address}/healthz", timeout=120, trust_env=False).raise_for_status()
        except BaseException:
            self.stop()
            raise

    def create_admin(self, client, username):
        """Follow the link that a server with no admin prints, and give the page that it leads to."""
        link = self._process.stdout.readline().split()[-1]
        fields = {"form_token": token_on(client.get(link)), "username": username, "password": PASSWORD}
        return client.post(link, data=fields).raise_for_status()

    def client(self):
        return httpx.Client(base_url=self.address, follow_redirects=True, timeout=120, trust_env=False)

    def stop(self):
        self._process.terminate()
        self._process.wait(120)
        self._process.stdout.close()
