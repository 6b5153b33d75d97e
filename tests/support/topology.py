"""What docker-compose.yml brings up, as processes on this machine. moto stands in for the S3 server."""

import json
import os
import re
import ssl
import subprocess
from contextlib import ExitStack, suppress
from pathlib import Path

import httpx
import yaml
from dotenv import dotenv_values

from app.core.settings import Settings
from tests.support.server import SAYABLE, Server
from tests.support.services import Postgres, RedisServer, Service, require_program

CHECKOUT = Path(__file__).parents[2]
SERVICES = yaml.safe_load((CHECKOUT / "docker-compose.yml").read_text())["services"]


class Caddy(Service):
    """With the shipped Caddyfile. Only its ports, and where it finds the web processes, are changed."""

    def __init__(self, webs):
        self._program = require_program("caddy")
        super().__init__()
        adapt = [self._program, "adapt", "--config", CHECKOUT / "deploy" / "Caddyfile"]
        config = json.loads(subprocess.check_output(adapt, env=self.variables()))
        (site,) = config["apps"]["http"]["servers"].values()
        site |= {"listen": [f"127.0.0.1:{self.port}"], "automatic_https": {"disable_redirects": True}}
        config["apps"]["http"]["https_port"] = self.port
        (proxy,) = site["routes"][0]["handle"][0]["routes"][0]["handle"]
        wanted = proxy.pop("dynamic_upstreams")
        assert wanted["port"] == SERVICES[wanted["name"]]["command"][-1]
        proxy["upstreams"] = [{"dial": f"127.0.0.1:{web.port}"} for web in webs]
        (self.folder / "caddy.json").write_text(json.dumps(config))

    def variables(self):
        homes = dict.fromkeys(("HOME", "XDG_DATA_HOME", "XDG_CONFIG_HOME"), str(self.folder))
        return {"PATH": os.environ["PATH"], "SAYABLE_HOST": "localhost", **homes}

    def command(self):
        return [self._program, "run", "--config", "caddy.json"]

    def is_ready(self):
        with suppress(OSError, httpx.TransportError), self.client() as client:
            return client.get("/healthz").is_success
        return False

    def client(self):
        trust = ssl.create_default_context(cafile=self.folder / "caddy/pki/authorities/local/root.crt")
        address = f"https://localhost:{self.port}"
        return httpx.Client(
            base_url=address, verify=trust, follow_redirects=True, timeout=120, trust_env=False
        )


class Topology(ExitStack):
    """Two web processes and two workers, which all start at once on an empty database."""

    def start(self, folder, s3):
        require_program("caddy")
        self.folder, self.s3 = folder, s3
        subprocess.run([CHECKOUT / "deploy" / SERVICES["secrets"]["command"][0], folder], check=True)
        self.postgres = self.enter_context(Postgres((folder / "postgres-password").read_text()))
        self.postgres.new_database(name=SERVICES["postgres"]["environment"]["POSTGRES_USER"])
        password = re.search(r":(\w+)@", dotenv_values(folder / ".env")["SAYABLE_REDIS_URL"])[1]
        self.redis = self.enter_context(
            RedisServer(folder / Path(SERVICES["redis"]["command"][1]).name, password)
        )

        secrets = (folder / ".env").read_text()
        for name, service in {
            "postgres:5432": self.postgres,
            "redis:6379": self.redis,
            "s3:8333": s3,
        }.items():
            assert name in secrets
            secrets = secrets.replace(name, f"127.0.0.1:{service.port}")
        (folder / ".env").write_text(secrets)
        self.settings = Settings(_env_file=folder / ".env")
        s3.new_bucket(self.settings.s3_bucket)

        self.webs, self.workers = ([self._launch(name) for _ in range(2)] for name in ("web", "worker"))
        for process in (*self.workers, *self.webs):
            process.wait_until_healthy()
        self.caddy = self.enter_context(Caddy(self.webs))

    def _launch(self, name):
        command, role, *address = SERVICES[name]["command"]
        assert address[::2] == ["--host", "--port"]
        settings = {
            variable.removeprefix("SAYABLE_"): re.sub(r"\$\{\w+:-(.*?)\}", r"\1", value)
            for variable, value in SERVICES[name]["environment"].items()
        }
        if name == "web":
            settings["model_dir"] = self.folder / "no models"
        process = Server(self.folder, SAYABLE.with_name(command), role, **settings)
        process.launch()
        self.callback(process.stop)
        return process
