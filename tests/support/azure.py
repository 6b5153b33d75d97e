"""Microsoft's JavaScript client, and hand-made requests in Azure's protocols."""

import base64
import json
import os
import subprocess
from pathlib import Path

import numpy as np
import platformdirs
from filelock import FileLock

from tests.support.services import require_program

RECOGNITION = "/speech/recognition/conversation/cognitiveservices/v1"
STREAM_HEADER = bytes.fromhex(
    "52494646 00000000 57415645 666d7420 10000000 0100 0100 803e0000 007d0000 0200 1000 64617461 00000000"
)
"""Of 16-bit mono PCM at 16 kHz, with the sizes left at zero, as the clients send it."""

_PACKAGE, _VERSION = "microsoft-cognitiveservices-speech-sdk", "1.52.0"


def pcm(samples):
    return np.round(np.clip(samples * 32768, -32768, 32767)).astype("<i2").tobytes()


def assessment_header(**fields):
    return {"Pronunciation-Assessment": base64.b64encode(json.dumps(fields).encode()).decode()}


def context_frame(request_id, mode="Interactive", **fields):
    context = {"phraseDetection": {"mode": mode, "enrichment": {"pronunciationAssessment": fields}}}
    return f"Path:speech.context\r\nX-RequestId:{request_id}\r\n\r\n{json.dumps(context)}"


def audio_frame(request_id, content):
    head = f"Path:audio\r\nX-RequestId:{request_id}\r\n".encode()
    return len(head).to_bytes(2) + head + content


def javascript_modules():
    """The `node_modules` folder that has the client. It is installed on first use, outside the checkout."""
    folder = platformdirs.user_cache_path("sayable-tests") / f"{_PACKAGE}-{_VERSION}"
    folder.mkdir(parents=True, exist_ok=True)
    with FileLock(folder / "lock"):
        if not (folder / "installed").exists():
            options = ["--no-package-lock", "--no-save", "--ignore-scripts", "--no-audit", "--no-fund"]
            command = [require_program("npm"), "install", "--prefix", folder, f"{_PACKAGE}@{_VERSION}"]
            subprocess.run([*command, *options], check=True, cwd=folder)
            (folder / "installed").touch()
    return folder / "node_modules"


def run_javascript_client(cases):
    """The outcome of each case. `azure_client.cjs` describes both."""
    done = subprocess.run(
        [require_program("node"), Path(__file__).with_name("azure_client.cjs"), json.dumps(cases)],
        env={"NODE_PATH": str(javascript_modules()), "PATH": os.environ["PATH"]},
        capture_output=True,
        encoding="utf-8",
        timeout=240,
    )
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)
