"""The life of the voice that is kept loaded, with a child that only reports its process id."""

import os
import signal
from concurrent.futures import ThreadPoolExecutor

import pytest

from engine.errors import ModelError
from engine.synthesis import processes
from engine.synthesis.processes import LoadedVoice, SpeechRequest

CHILD = """
import json, os, sys
for request in map(json.loads, sys.stdin):
    (text,) = request["texts"]
    if text == "crash":
        sys.exit("no room")
    if text == "wait":
        open(os.path.join(request["folder"], "gate")).read()
    with open(os.path.join(request["folder"], text), "w") as file:
        file.write(str(os.getpid()))
    print("spoken", flush=True)
"""


@pytest.fixture
def speaker(tmp_path, monkeypatch):
    """Speaks with one `LoadedVoice`, and returns the id of the process that did."""
    (tmp_path / "child.py").write_text(CHILD)
    monkeypatch.setattr(processes, "_CHILD", tmp_path / "child.py")
    loaded = LoadedVoice()

    def speak(text="hello", voice="one"):
        loaded.speak(SpeechRequest(voice, "model", 1.0, [text], str(tmp_path)))
        return int((tmp_path / text).read_text())

    speak.loaded = loaded
    yield speak
    loaded.unload()


def assert_ended(process_id):
    with pytest.raises(ProcessLookupError):
        os.kill(process_id, 0)


def test_one_process_speaks_until_another_voice_is_wanted(speaker):
    first = speaker()
    assert speaker() == first
    assert speaker(voice="two") != first
    assert_ended(first)


def test_an_idle_voice_is_unloaded(speaker):
    first = speaker()
    expiry = speaker.loaded._expiry
    expiry.cancel()
    expiry.function()
    assert_ended(first)
    assert speaker() != first


def test_a_voice_that_crashed_or_was_killed_is_replaced(speaker):
    with pytest.raises(ModelError, match="no room"):
        speaker("crash")
    killed = speaker()
    os.kill(killed, signal.SIGKILL)
    os.waitid(os.P_PID, killed, os.WEXITED | os.WNOWAIT)
    assert speaker() != killed


def test_a_request_does_not_wait_for_a_voice_that_is_speaking(speaker, tmp_path):
    os.mkfifo(tmp_path / "gate")
    with ThreadPoolExecutor(1) as pool:
        long = pool.submit(speaker, "wait")
        with (tmp_path / "gate").open("w"):
            short = speaker()
    assert_ended(short)
    assert speaker() == long.result() != short
