import hashlib
import re
import shutil
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from engine.downloads import ModelFolder, catalogue, folder
from engine.downloads.transfer import download
from engine.errors import ModelError

FILES = {
    "ann.onnx": bytes(range(256)) * 12_000,
    "ann.onnx.json": b"{}",
    "model.safetensors": b"weights",
    "large.safetensors": b"more weights",
}
# Stands in for the conversion, which needs the real 290 MB of weights.
COPY = "import shutil, sys; shutil.copy(*sys.argv[2:])"


class Hub(BaseHTTPRequestHandler):
    def do_GET(self):
        name = self.path.lstrip("/")
        self.server.requests.append(name)
        if name.startswith("v/resolve/"):  # A mirror that has only the main branch.
            if "/main/" not in name:
                return self.send_error(404)
            name = name.rpartition("/")[2]
        fault, content = self.server.faults.get(name), FILES[name]
        if fault == "busy":
            self.send_error(503)
        elif fault == "stalled":
            self.server.finished.wait(10)
        else:
            content = {"changed": content[::-1], "sign-in page": b"<html>" * 900_000}.get(fault, content)
            wanted = re.findall(r"\d+", self.headers.get("Range", "")) if fault != "no ranges" else ()
            content = content[int(wanted[0]) : int(wanted[1]) + 1] if wanted else content
            self.send_response(206 if wanted else 200)
            self.send_header("Content-Length", str(len(content)))
            self.end_headers()
            with suppress(ConnectionError):
                self.wfile.write(content[: len(content) // 2] if fault == "cut off" else content)
        return None

    def log_message(self, *_):
        pass


@pytest.fixture
def hub(monkeypatch):
    """A local hub with one small voice. `faults` spoils a file; `requests` lists the calls."""
    listed = {
        name: catalogue.HubFile(name, len(content), hashlib.sha256(content).hexdigest())
        for name, content in FILES.items()
    }
    monkeypatch.setattr(catalogue, "WHISPER_WEIGHTS", listed.pop("model.safetensors"))
    monkeypatch.setattr(catalogue, "LARGE_WHISPER_WEIGHTS", listed.pop("large.safetensors"))
    monkeypatch.setattr(catalogue, "VOICE_FILES", listed)
    with ThreadingHTTPServer(("127.0.0.1", 0), Hub) as server:
        server.requests, server.faults, server.finished = [], {}, threading.Event()
        monkeypatch.setenv("HF_ENDPOINT", f"http://127.0.0.1:{server.server_port}/")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        yield server
        server.finished.set()
        server.shutdown()


def contents(path):
    return {file.name for file in path.iterdir() if file.suffix != ".lock"}


def test_a_first_start_downloads_with_progress_on_standard_error(hub, tmp_path, capsys):
    assert ModelFolder(tmp_path / "new").voice("ann").read_bytes() == FILES["ann.onnx"]
    assert contents(tmp_path / "new") == {"ann.onnx", "ann.onnx.json"}
    output = capsys.readouterr()
    assert output.out == ""
    assert "ann.onnx (3.1 MB): 34%" in output.err
    assert "ann.onnx (3.1 MB): 100%" in output.err


def test_later_starts_and_a_copied_folder_need_no_network(hub, tmp_path, monkeypatch):
    monkeypatch.setattr(folder, "_CONVERT", COPY)
    ModelFolder(tmp_path / "first").fetch_all()
    assert sorted(hub.requests) == sorted(FILES)
    shutil.copytree(tmp_path / "first", tmp_path / "copy")
    monkeypatch.setenv("SAYABLE_MODEL_DIR", str(tmp_path / "copy"))
    ModelFolder(tmp_path / "first").fetch_all()
    ModelFolder().fetch_all()
    assert ModelFolder().encoder().parent == tmp_path / "copy"
    assert len(hub.requests) == len(FILES)
    assert "model.safetensors" not in contents(tmp_path / "first")


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ("cut off", "cut off after 1,536,000 of 3,072,000 bytes"),
        ("changed", "damaged"),
        ("sign-in page", "not the expected file"),
        ("busy", "Service Unavailable"),
        ("stalled", "timed out"),
    ],
)
def test_a_broken_download_says_so_leaves_nothing_and_can_be_retried(
    hub, tmp_path, monkeypatch, fault, cause
):
    hub.faults["ann.onnx"] = fault
    monkeypatch.setenv("HF_HUB_DOWNLOAD_TIMEOUT", "1" if fault == "stalled" else "30")
    with pytest.raises(ModelError, match=f"{cause}.*sayable models fetch"):
        ModelFolder(tmp_path).voice("ann")
    assert contents(tmp_path) == {"ann.onnx.json"}
    hub.faults.clear()
    assert ModelFolder(tmp_path).voice("ann").read_bytes() == FILES["ann.onnx"]


def test_a_failed_conversion_says_so_and_leaves_nothing(hub, tmp_path):
    with pytest.raises(ModelError, match="could not be converted"):
        ModelFolder(tmp_path).encoder()
    assert contents(tmp_path) == set()


def test_a_file_damaged_on_disk_is_fetched_again(hub, tmp_path, monkeypatch):
    monkeypatch.setattr(folder, "_CONVERT", COPY)
    models = ModelFolder(tmp_path)
    for path in (models.voice("ann"), models.encoder()):
        path.write_bytes(b"half")
    assert models.voice("ann").read_bytes() == FILES["ann.onnx"]
    assert models.encoder().read_bytes() == FILES["model.safetensors"]


def test_what_a_killed_download_left_is_cleared(hub, tmp_path):
    (tmp_path / ".ann.onnx.partial").mkdir()
    (tmp_path / ".ann.onnx.partial" / "ann.onnx").write_bytes(b"half")
    ModelFolder(tmp_path).voice("ann")
    assert contents(tmp_path) == {"ann.onnx", "ann.onnx.json"}


def test_starts_at_the_same_time_download_each_file_once(hub, tmp_path):
    with ThreadPoolExecutor(4) as pool:
        paths = set(pool.map(lambda _: ModelFolder(tmp_path).voice("ann"), range(4)))
    assert paths == {tmp_path / "ann.onnx"}
    assert sorted(hub.requests) == ["ann.onnx", "ann.onnx.json"]


def test_a_folder_that_cannot_be_written_is_named(hub, tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(ModelError, match=r"file.models.*cannot be written"):
        ModelFolder(tmp_path / "file" / "models").voice("ann")


def test_an_unknown_voice_is_not_asked_for(hub, tmp_path):
    with pytest.raises(ModelError, match="no Piper voice called “bob”"):
        ModelFolder(tmp_path).voice("bob")
    assert hub.requests == []


def test_a_timeout_that_is_not_a_number_is_named(hub, tmp_path, monkeypatch):
    monkeypatch.setenv("HF_HUB_DOWNLOAD_TIMEOUT", "5 min")
    with pytest.raises(ModelError, match="HF_HUB_DOWNLOAD_TIMEOUT"):
        ModelFolder(tmp_path).voice("ann")


def test_every_download_names_a_revision():
    for file in (catalogue.WHISPER_WEIGHTS, catalogue.LARGE_WHISPER_WEIGHTS, *catalogue.VOICE_FILES.values()):
        assert len(file.address.split("/")[3]) == 40


def test_a_mirror_without_the_revision_serves_its_main_branch(hub, tmp_path):
    pinned = f"v/resolve/{'a' * 40}/ann.onnx"
    catalogue.VOICE_FILES["ann.onnx"] = replace(catalogue.VOICE_FILES["ann.onnx"], address=pinned)
    assert ModelFolder(tmp_path).voice("ann").read_bytes() == FILES["ann.onnx"]
    assert hub.requests[1:] == [pinned, "v/resolve/main/ann.onnx"]


def test_serving_needs_no_voice_and_does_not_ask_for_one_again_at_once(hub, tmp_path, monkeypatch):
    monkeypatch.setattr(folder, "_CONVERT", COPY)
    hub.faults["ann.onnx"] = "changed"
    models = ModelFolder(tmp_path)
    assert "ann.onnx is missing" in str(models.fetch_for_serving()[0])
    with pytest.raises(ModelError, match="sayable models fetch"):
        models.voice("ann")
    assert hub.requests == ["model.safetensors", "ann.onnx", "large.safetensors"]


def test_serving_does_not_need_the_large_encoder(hub, tmp_path, monkeypatch):
    monkeypatch.setattr(folder, "_CONVERT", COPY)
    hub.faults["large.safetensors"] = "busy"
    models = ModelFolder(tmp_path)
    (failure,) = models.fetch_for_serving()
    assert f"{catalogue.LARGE_ENCODER_FILE} is missing" in str(failure)
    assert models.lacking() == [catalogue.LARGE_ENCODER_FILE]


@pytest.mark.parametrize("fault", [None, "no ranges"])
def test_the_unused_part_of_a_file_is_left_as_a_hole(hub, tmp_path, fault):
    whole, unused = FILES["ann.onnx"], range(100, 2_500_001)
    kept = whole[: unused.start], whole[unused.stop :]
    hub.faults["ann.onnx"] = fault
    file = catalogue.HubFile("ann.onnx", len(whole), hashlib.sha256(b"".join(kept)).hexdigest(), unused)
    download(file, tmp_path / "file")
    assert (tmp_path / "file").read_bytes() == bytes(len(unused)).join(kept)


@pytest.fixture
def optional(hub, monkeypatch):
    """The hub's voice is an optional one. Calling this waits for the downloads that have begun."""
    monkeypatch.setattr(catalogue, "OPTIONAL_VOICE_FILES", catalogue.VOICE_FILES)
    monkeypatch.setattr(catalogue, "VOICE_FILES", {})
    return lambda: [each.join() for each in threading.enumerate() if each.name == "download ann"]


def test_an_optional_voice_arrives_in_the_background_and_only_where_that_is_allowed(hub, optional, tmp_path):
    models = ModelFolder(tmp_path)
    assert not models.has_voice("ann", fetch=False)
    optional()
    assert hub.requests == []
    assert not models.has_voice("ann", fetch=True)
    optional()
    assert models.has_voice("ann", fetch=False)
    assert models.voice("ann").read_bytes() == FILES["ann.onnx"]


@pytest.mark.parametrize("fault", ["busy", "changed"])
def test_a_failed_optional_voice_is_logged_and_not_asked_for_again(hub, optional, tmp_path, caplog, fault):
    hub.faults["ann.onnx"] = fault
    for _ in range(3):
        assert not ModelFolder(tmp_path).has_voice("ann", fetch=True)
        optional()
    assert hub.requests == ["ann.onnx.json", "ann.onnx"]
    assert "eSpeak NG speaks for now" in caplog.text
