"""PostgreSQL, Redis, an S3 mock and Caddy, each a process on this machine that a test may stop and start."""

import os
import secrets
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

import httpx
import psycopg
import pytest
from redis import Redis, RedisError

from tests.support.waiting import eventually


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def require_program(name):
    """Return a program's path, or skip the test if it is not installed."""
    path = shutil.which(name) or max(Path("/usr/lib/postgresql").glob(f"*/bin/{name}"), default=None)
    if path is None:
        pytest.skip(f"needs {name} on the PATH")
    return path


def is_listening(port):
    with suppress(OSError), socket.create_connection(("127.0.0.1", port)):
        return True
    return False


class Service:
    """A server subprocess, which keeps its port and folder across restarts."""

    stop_signal = signal.SIGKILL
    user = None

    def __init__(self):
        self.port = free_port()
        self.folder = Path(tempfile.mkdtemp(prefix="sayable-test-"))

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.stop()
        shutil.rmtree(self.folder)

    def start(self):
        with (self.folder / "log").open("ab") as log:
            self._process = subprocess.Popen(
                self.command(), stdout=log, stderr=log, cwd=self.folder, user=self.user, env=self.variables()
            )
        eventually(lambda: self._process.poll() is not None or self.is_ready())
        assert self._process.poll() is None, (self.folder / "log").read_text()

    def stop(self):
        self._process.send_signal(self.stop_signal)
        self._process.wait(60)

    def variables(self):
        return None

    def is_ready(self):
        return is_listening(self.port)


class Postgres(Service):
    stop_signal = signal.SIGQUIT  # As abrupt as a crash, but it takes its children with it.
    user = "nobody" if os.geteuid() == 0 else None  # It refuses to run as root.

    def __init__(self, password="test"):
        initdb = require_program("initdb")
        super().__init__()
        self._password = password
        (self.folder / "password").write_text(password)
        if self.user:
            shutil.chown(self.folder, self.user)
        options = ["--username=sayable", "--pwfile=password", "--auth=password", "--no-sync"]
        command = [initdb, *options, "--encoding=UTF8", "--no-locale", "data"]
        subprocess.run(command, cwd=self.folder, user=self.user, check=True, capture_output=True)

    def command(self):
        options = [f"--port={self.port}", "--listen_addresses=127.0.0.1", "--unix_socket_directories="]
        return [require_program("postgres"), "-D", "data", *options, "--fsync=off"]

    def is_ready(self):
        with suppress(psycopg.OperationalError):
            self.execute("SELECT 1")
            return True
        return False

    def url(self, name):
        return f"postgresql://sayable:{self._password}@127.0.0.1:{self.port}/{name}"

    def execute(self, statement):
        with psycopg.connect(self.url("postgres"), autocommit=True) as connection:
            connection.execute(statement)

    def new_database(self, *, like="template1", name=None):
        """Create a database and return its URL."""
        name = name or f"school_{secrets.token_hex(4)}"
        self.execute(f"CREATE DATABASE {name} TEMPLATE {like} STRATEGY FILE_COPY")
        return self.url(name)


class RedisServer(Service):
    """A Redis server, without a password unless `config` sets one."""

    def __init__(self, config=None, password=""):
        self._command = [require_program("redis-server"), *([config] if config else ["--save", ""])]
        super().__init__()
        self.url = f"redis://:{password}@127.0.0.1:{self.port}"
        self.client = Redis.from_url(self.url)

    def command(self):
        return [*self._command, "--bind", "127.0.0.1", "--port", str(self.port)]

    def is_ready(self):
        with suppress(RedisError):
            return is_listening(self.port) and self.client.ping()
        return False


class S3(Service):
    """An S3 mock (moto), which accepts any credentials."""

    def command(self):
        return [sys.executable, "-m", "moto.server", "--host", "127.0.0.1", "--port", str(self.port)]

    @property
    def endpoint(self):
        return f"http://127.0.0.1:{self.port}"

    def new_bucket(self, name=None):
        """Create a bucket and return the settings that use it."""
        name = name or f"school-{secrets.token_hex(4)}"
        httpx.put(f"{self.endpoint}/{name}", trust_env=False, timeout=60).raise_for_status()
        return {"s3_bucket": name, "s3_endpoint": self.endpoint, "s3_access_key": "a", "s3_secret_key": "b"}
