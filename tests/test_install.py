"""Sayable as a user gets it: installed into an empty environment, and run far from the checkout."""

import json
import re
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from tests.support.server import Server, environment, token_on
from tests.support.web import SENTENCE

CHECKOUT = Path(__file__).resolve().parents[1]
PIP = (sys.executable, "-m", "pip")


def run(*command, folder):
    done = subprocess.run(command, cwd=folder, env=environment(), capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    """Built from the source archive, so that a file missing from either shows."""
    folder = tmp_path_factory.mktemp("dist")
    run(sys.executable, "-m", "build", "--outdir", folder, CHECKOUT, folder=folder)
    return next(folder.glob("*.whl"))


def test_an_installed_copy_assesses_and_serves_without_pytorch(wheel, tmp_path, speak, monkeypatch):
    # The copy keeps its compiled code in its own folders, where the second command finds the first one's.
    for name in ("NUMBA_CACHE_DIR", "PYTHONDONTWRITEBYTECODE"):
        monkeypatch.delenv(name, raising=False)
    commands = tmp_path / "environment" / "bin"
    run(sys.executable, "-m", "venv", "--without-pip", commands.parent, folder=tmp_path)
    pip = (*PIP, "--python", commands / "python")
    run(*pip, "install", "--no-compile", "-c", CHECKOUT / "constraints.txt", wheel, folder=tmp_path)
    assert "torch" not in run(*pip, "list", folder=tmp_path)

    result = json.loads(
        run(commands / "sayable", "assess", speak(SENTENCE), SENTENCE, "--json", folder=tmp_path)
    )
    assert result["status"] == "scored"

    with Server(tmp_path, commands / "sayable") as server, server.client() as client:
        assert "Think and sink" in server.create_admin(client, "ada").text
        page = client.get("/items/1")
        files = re.findall(r'"(/static/[^"]+)"', page.text)
        assert {client.get(file).status_code for file in files} == {200}
        spoken = client.post("/model/audio", data={"form_token": token_on(page), "text": "Hi"})
        assert spoken.content[:4] == b"RIFF"
        assert "Cómo se dice" in client.get("/sounds/TH", headers={"Accept-Language": "es"}).text
        upload = {"audio": speak(SENTENCE).read_bytes()}
        assert client.post("/api/v1/assessments", data={"text": SENTENCE}, files=upload).json() == result


def test_a_git_address_gives_the_same_files_as_that_wheel(wheel, tmp_path):
    """It gives the last commit, so only what is not yet committed may differ."""
    if not (CHECKOUT / ".git").exists():
        pytest.skip("needs a git checkout")
    run(*PIP, "wheel", "--no-deps", f"git+{CHECKOUT.as_uri()}", folder=tmp_path)
    status = run("git", "status", "--porcelain", "-z", "--untracked-files", "--no-renames", folder=CHECKOUT)
    uncommitted = {entry[3:] for entry in status.split("\0")}
    different = {name for name, _ in files_of(wheel) ^ files_of(next(tmp_path.glob("*.whl")))}
    assert {name for name in different if not sources_of(name) & uncommitted} == set()


def files_of(wheel):
    """RECORD only lists the others."""
    with zipfile.ZipFile(wheel) as archive:
        names = (name for name in archive.namelist() if not name.endswith("/RECORD"))
        return {(name, archive.read(name)) for name in names}


def sources_of(name):
    if ".dist-info/" in name:
        return {"pyproject.toml", "README.md", "LICENSE"}
    return {re.sub(r"^app/(?=migrations/|static/|templates/)", "", name)}
