"""Sayable as a user gets it: installed into an empty environment, and run far from the checkout."""

import json
import re
import subprocess
import sys
from pathlib import Path

import httpx
import pytest

from tests.support.server import Server, environment
from tests.support.web import PASSWORD, SENTENCE

CHECKOUT = Path(__file__).resolve().parents[1]


def run(*command, folder):
    done = subprocess.run(command, cwd=folder, env=environment(), capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def wheel(folder):
    """Built from the source archive, so that a file missing from either shows."""
    run(sys.executable, "-m", "build", "--outdir", folder / "dist", CHECKOUT, folder=folder)
    return next(folder.glob("dist/*.whl"))


def git_url(_folder):
    """It installs the last commit, without changes that are not yet committed."""
    if not (CHECKOUT / ".git").exists():
        pytest.skip("needs a git checkout")
    return f"git+{CHECKOUT.as_uri()}"


@pytest.mark.parametrize("source", [wheel, git_url])
def test_an_installed_copy_assesses_and_serves_without_pytorch(source, tmp_path, speak):
    commands = tmp_path / "environment" / "bin"
    run(sys.executable, "-m", "venv", "--without-pip", commands.parent, folder=tmp_path)
    pip = (sys.executable, "-m", "pip", "--python", commands / "python")
    run(
        *pip, "install", "--no-compile", "-c", CHECKOUT / "constraints.txt", source(tmp_path), folder=tmp_path
    )
    assert "torch" not in run(*pip, "list", folder=tmp_path)

    result = json.loads(
        run(commands / "sayable", "assess", speak(SENTENCE), SENTENCE, "--json", folder=tmp_path)
    )
    assert result["status"] == "scored"

    with (
        Server(tmp_path, commands / "sayable") as server,
        httpx.Client(base_url=server.address, follow_redirects=True, timeout=120, trust_env=False) as client,
    ):
        link = server.setup_link()
        token = re.search(r'name="form_token" value="(\w+)"', client.get(link).text)[1]
        home = client.post(link, data={"form_token": token, "username": "ada", "password": PASSWORD})
        assert "Think and sink" in home.text
        page = client.get("/items/1").text
        assert {client.get(file).status_code for file in re.findall(r'"(/static/[^"]+)"', page)} == {200}
        token = re.search(r'name="form_token" value="(\w+)"', page)[1]
        assert client.post("/model/audio", data={"form_token": token, "text": "Hi"}).content[:4] == b"RIFF"
        upload = {"audio": speak(SENTENCE).read_bytes()}
        assert client.post("/api/v1/assessments", data={"text": SENTENCE}, files=upload).json() == result
