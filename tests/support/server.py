"""`sayable serve` as a process of its own."""

import os
import re
import subprocess
import sys
from pathlib import Path

import httpx

SAYABLE = Path(sys.executable).with_name("sayable")


def environment(**settings):
    """This process's variables, with no setting of the developer's but where the models are."""
    kept = {
        name: value
        for name, value in os.environ.items()
        if name == "SAYABLE_MODEL_DIR" or not name.startswith(("SAYABLE_", "PYTHONPATH"))
    }
    return kept | {f"SAYABLE_{name.upper()}": str(value) for name, value in settings.items()}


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
            env=environment(threads=1),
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

    def setup_link(self):
        """Call this once, on a server that has no admin yet."""
        return self._process.stdout.readline().split()[-1]

    def stop(self):
        self._process.terminate()
        self._process.wait(120)
        self._process.stdout.close()
