"""Inputs that are small to send and huge to unpack, and many large ones at once."""

import asyncio
import io
import json
import subprocess
import sys
import zipfile

import av
import numpy as np
import pytest
from openpyxl import Workbook
from starlette.exceptions import HTTPException

from app.web.middleware.body_limit import BodyLimitMiddleware
from engine import Limits
from tests.support.server import environment

MEGABYTE = 2**20
UNDER_A_CAP = """
import json, re, resource, sys
from pathlib import Path
from app.features.imports import sources
from engine import SayableError
from engine.audio.decode import decode
from engine.text.frontend import read_text

read_text("Hello")
used = int(re.search(r"VmData:\\s*(\\d+)", Path("/proc/self/status").read_text())[1]) * 1024
resource.setrlimit(resource.RLIMIT_DATA, (used + 120 * 2**20,) * 2)
read = {
    "audio": decode,
    "text": lambda path: read_text(path.read_text()),
    "import": lambda path: sources.from_file(path.read_bytes(), most_bytes=50 * 2**20).recording("a.wav"),
}
for path in Path(sys.argv[1]).iterdir():
    try:
        read[path.suffix[1:]](path)
    except SayableError as error:
        print(json.dumps([path.stem, str(error)]))
"""


def bomb(name, megabytes, others):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for other, data in others.items():
            archive.writestr(other, data)
        with archive.open(name, "w") as file:
            for _ in range(megabytes):
                file.write(b" " * MEGABYTE)
    return content.getvalue()


def understated(archive, megabytes):
    """With a header that claims one byte."""
    return archive.replace((megabytes * MEGABYTE).to_bytes(4, "little"), (1).to_bytes(4, "little"))


def hours_of_silence(path):
    with av.open(path, "w", format="flac") as file:
        stream = file.add_stream("flac", rate=4000, layout="mono")
        minute = av.AudioFrame.from_ndarray(np.zeros((1, 240_000), np.int16), format="s16", layout="mono")
        minute.sample_rate = 4000
        for _ in range(120):
            file.mux(stream.encode(minute))
        file.mux(stream.encode(None))


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's cap on memory")
def test_each_limit_refuses_within_a_little_memory(tmp_path):
    saved = io.BytesIO()
    Workbook().save(saved)
    with zipfile.ZipFile(saved) as book:
        parts = {name: book.read(name) for name in book.namelist() if "sheet1" not in name}
    sheet = bomb("xl/worksheets/sheet1.xml", 200, parts)
    recording = bomb("a.wav", 200, {"rows.csv": "text,audio\nHello,a.wav"})
    cases = {
        "sheet.import": (sheet, "unpacks to more than"),
        "lying sheet.import": (understated(sheet, 200), "damaged"),
        "recording.import": (recording, "larger than 50 MB"),
        "lying recording.import": (understated(recording, 200), "damaged"),
        "files.import": (bomb("a.wav", 0, dict.fromkeys(map(str, range(6000)), "")), "more than 5000 files"),
        "way out.import": (bomb("../a.wav", 0, {"rows.csv": "text\nHello"}), "outside the ZIP"),
        "rows.import": (b"text\n" + b"a\n" * 2 * MEGABYTE, "more than 2000 rows"),
        "bytes.import": (b"text\n" + b"a" * 6 * MEGABYTE, "larger than 5 MB"),
        "words.text": (b"a " * 5 * MEGABYTE, "too long"),
        "hours.audio": (b"", "longer than 330 seconds"),
        "gigabytes.audio": (b"", "larger than 64 MB"),
    }
    for name, (content, _) in cases.items():
        (tmp_path / name).write_bytes(content)
    hours_of_silence(tmp_path / "hours.audio")
    with (tmp_path / "gigabytes.audio").open("wb") as file:
        file.truncate(4000 * MEGABYTE)

    printed = subprocess.check_output([sys.executable, "-c", UNDER_A_CAP, tmp_path], env=environment())
    refusals = dict(map(json.loads, printed.splitlines()))
    for name, (_, cause) in cases.items():
        assert cause in refusals[name.partition(".")[0]], name


class Sender:
    """A request whose body arrives as the test says. `status` is None while it is open."""

    def __init__(self, limited, megabytes, path="/attempts"):
        self._parts, self.status = asyncio.Queue(), None
        kind = b"multipart/form-data" if path == "/attempts" else b"audio/wav"
        headers = [(b"content-type", kind), (b"content-length", b"%d" % (megabytes * MEGABYTE))]
        self.task = asyncio.create_task(
            self._run(limited, {"type": "http", "path": path, "headers": headers})
        )

    async def _run(self, limited, scope):
        try:
            await limited(scope, self._parts.get, None)
            self.status = 200
        except HTTPException as refusal:
            self.status = refusal.status_code

    async def send(self, megabytes, *, last=False):
        body = bytes(int(megabytes * MEGABYTE))
        self._parts.put_nowait({"type": "http.request", "body": body, "more_body": not last})
        for _ in range(10):
            await asyncio.sleep(0)
        return self.status


def limited_app(scored=None):
    async def app(_scope, receive, _send):
        while (await receive())["more_body"]:
            pass
        if scored:
            await scored.wait()

    return BodyLimitMiddleware(app, Limits(max_megabytes=10))


def test_an_upload_holds_only_what_it_has_sent_and_the_longest_silent_gives_way():
    async def scenario():
        limited = limited_app()
        idle = [Sender(limited, 10) for _ in range(5)]
        assert [await each.send(0.1) for each in idle] == [None] * 5
        assert await Sender(limited, 10).send(10, last=True) == 200
        assert [await each.send(9) for each in idle[:2]] == [None, None]
        assert await Sender(limited, 10).send(10, last=True) == 200
        assert [each.status for each in idle] == [503, None, None, None, None]
        assert await idle[1].send(0.9, last=True) == 200

    asyncio.run(scenario())


def test_whole_uploads_keep_their_room_while_they_are_scored_and_small_ones_always_pass():
    async def scenario():
        scored = asyncio.Event()
        limited, senders = limited_app(scored), []
        for megabytes in (10, 10, 10, 0.5, 11):
            senders.append(Sender(limited, megabytes))
            await senders[-1].send(megabytes, last=True)
        scored.set()
        await asyncio.gather(*(each.task for each in senders))
        assert [each.status for each in senders] == [200, 200, 503, 200, 413]
        assert await Sender(limited, 10).send(10, last=True) == 200

    asyncio.run(scenario())


@pytest.mark.parametrize("path", ["/attempts", "/speech/recognition/conversation/cognitiveservices/v1"])
@pytest.mark.parametrize(("bytes_every_ten_seconds", "status"), [(0, 408), (100, 408), (20_000, 200)])
def test_a_stalled_or_trickling_upload_times_out_and_a_slow_one_arrives(
    path, bytes_every_ten_seconds, status
):
    async def scenario():
        clock = [0.0]
        asyncio.get_running_loop().time = lambda: clock[0]
        sender = Sender(limited_app(), 5, path)
        await sender.send(2)
        for _ in range(30):
            clock[0] += 10
            await sender.send(bytes_every_ten_seconds / MEGABYTE)
        return await sender.send(0, last=True)

    assert asyncio.run(scenario()) == status
