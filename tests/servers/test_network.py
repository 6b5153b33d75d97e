"""What a server contacts, and how it is reached."""

import json
import os
import socket
import ssl
import subprocess
from contextlib import suppress

import pytest

from tests.support.server import RemoteVisitor, Server
from tests.support.services import Service, require_program
from tests.support.topology import CHECKOUT, SERVICES
from tests.support.waiting import eventually


def was_contacted(proxy):
    with suppress(BlockingIOError):
        proxy.accept()[0].close()
        return True
    return False


@pytest.fixture
def proxy(monkeypatch):
    """A socket that stands as every process's proxy, and forwards nothing."""
    with socket.create_server(("127.0.0.1", 0)) as listener:
        listener.setblocking(False)
        for name in ("http_proxy", "https_proxy", "all_proxy"):
            for spelling in (name, name.upper()):
                monkeypatch.setenv(spelling, f"http://127.0.0.1:{listener.getsockname()[1]}")
        for name in ("no_proxy", "NO_PROXY", "ORT_DISABLE_TELEMETRY"):
            monkeypatch.delenv(name, raising=False)
        yield listener


def test_a_server_with_its_models_contacts_nobody_and_keeps_no_device_id(
    models, reading, proxy, tmp_path, monkeypatch
):
    home = tmp_path / "home"
    home.mkdir()
    for name in ("HOME", "XDG_CACHE_HOME"):
        monkeypatch.setenv(name, str(home))
    with Server(tmp_path, model_dir=models.path) as server, server.client() as client:
        learner = RemoteVisitor(client).sign_up("lena")
        assert learner.attempt(reading).address
        assert learner.post("/model/audio", text="Hi").content[:4] == b"RIFF"
    assert not was_contacted(proxy)
    assert [path for path in home.rglob("*") if "microsoft" in str(path).lower()] == []


def test_a_server_starts_and_scores_without_a_voice(models, reading, proxy, tmp_path, monkeypatch):
    (tmp_path / "models").mkdir()
    for file in models.path.glob(f"{models.encoder().name}*"):
        (tmp_path / "models" / file.name).symlink_to(file)
    monkeypatch.setenv("HF_ENDPOINT", os.environ["http_proxy"])
    monkeypatch.setenv("HF_HUB_DOWNLOAD_TIMEOUT", "0.2")
    with Server(tmp_path, model_dir=tmp_path / "models") as server, server.client() as client:
        learner = RemoteVisitor(client).sign_up("lena")
        assert learner.attempt(reading).address
        assert "The computer voice is not ready" in learner.post("/model/audio", text="Hi").text
    assert "Starting without a voice" in server.log.read_text()
    assert was_contacted(proxy)


class CaddyBehindNat(Service):
    """The shipped Caddyfile for an address that is not the socket's own, as in a container."""

    def variables(self):
        homes = dict.fromkeys(("HOME", "XDG_DATA_HOME", "XDG_CONFIG_HOME"), str(self.folder))
        return {"SAYABLE_HOST": "127.0.0.2", **homes}

    def command(self):
        adapt = [require_program("caddy"), "adapt", "--config", CHECKOUT / "deploy" / "Caddyfile"]
        config = json.loads(subprocess.check_output(adapt, env=self.variables()))
        (site,) = config["apps"]["http"]["servers"].values()
        site |= {"listen": [f"127.0.0.1:{self.port}"], "automatic_https": {"disable_redirects": True}}
        config["apps"]["http"]["https_port"] = self.port
        (self.folder / "caddy.json").write_text(json.dumps(config))
        return [adapt[0], "run", "--config", "caddy.json"]

    def is_ready(self):
        return any(self.folder.glob("caddy/certificates/*/*/*.json"))

    def certified_names(self):
        trust = ssl.create_default_context(cafile=self.folder / "caddy/pki/authorities/local/root.crt")
        with (
            suppress(OSError),
            socket.create_connection(("127.0.0.1", self.port)) as plain,
            trust.wrap_socket(plain, server_hostname="127.0.0.2") as secure,
        ):
            return secure.getpeercert()["subjectAltName"]


def test_caddy_serves_a_bare_ip_address():
    with CaddyBehindNat() as caddy:
        assert eventually(caddy.certified_names) == (("IP Address", "127.0.0.2"),)


def test_seaweedfs_is_reached_only_through_its_s3_socket():
    weed, gateway = SERVICES["seaweedfs"], SERVICES["s3"]
    assert weed["network_mode"] == "none"
    assert "-s3.localSocket=/tmp/s3.sock" in weed["command"]
    assert ("sockets:/tmp" in weed["volumes"], "sockets:/sockets" in gateway["volumes"]) == (True, True)
    adapt = [require_program("caddy"), "adapt", "--config", CHECKOUT / "deploy" / "s3.Caddyfile"]
    (site,) = json.loads(subprocess.check_output(adapt))["apps"]["http"]["servers"].values()
    assert site["listen"] == [":8333"]
    assert site["routes"][0]["handle"][0]["upstreams"] == [{"dial": "unix//sockets/s3.sock"}]
