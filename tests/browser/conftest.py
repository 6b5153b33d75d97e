"""Chromium, with a fake microphone, on a real server."""

import shutil
from contextlib import ExitStack
from functools import partial

import numpy as np
import pytest
from playwright.sync_api import expect, sync_playwright

from engine.audio.decode import decode
from engine.audio.playback import encode_wav
from tests.support.browser import ADMIN
from tests.support.server import Server
from tests.support.sounds import noise

# Nothing may leave this machine. school.test is a name for it that browsers do not trust.
# Without a graphics card, Chromium would emulate one, at a fifth of the tests' processor time.
_FLAGS = (
    "--host-resolver-rules=MAP school.test 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    "--disable-gpu",
)
_PATIENCE_MS = 60_000
# Playwright can click faster than any person, before a new page's scripts have connected its buttons.
# It waits while an element takes no pointer events.
_NO_CLICKS_BEFORE_SCRIPTS = """{
  const sheet = new CSSStyleSheet();
  sheet.replaceSync("body { pointer-events: none }");
  document.adoptedStyleSheets = [sheet];
  addEventListener("DOMContentLoaded", () => sheet.replaceSync(""));
}"""


@pytest.fixture(scope="session")
def chromium():
    path = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if path is None:
        pytest.skip("needs Chromium on the PATH")
    return path


@pytest.fixture(scope="module")
def launch(chromium):
    """Playwright holds this thread's event loop, so it must end before the worker's next file begins."""
    expect.set_options(timeout=_PATIENCE_MS)
    with sync_playwright() as playwright:
        yield lambda *flags: playwright.chromium.launch(executable_path=chromium, args=[*_FLAGS, *flags])


@pytest.fixture(scope="session")
def server(chromium, tmp_path_factory):
    with Server(tmp_path_factory.mktemp("school")) as server:
        with server.client() as client:
            server.create_admin(client, ADMIN)
        yield server


@pytest.fixture
def browse(launch, tmp_path):
    """`browse(address, says=path)` gives a phone-sized page whose microphone plays that recording, in a room.

    A script error or a refusal by the content security policy fails the test.
    """
    faults = []

    def browse(address, says=None, *, microphone="granted"):
        flags = ["--use-fake-device-for-media-stream", "--deny-permission-prompts"]
        if says:
            speech = np.pad(decode(says), (20_000, 160_000))
            (tmp_path / "microphone.wav").write_bytes(
                encode_wav(speech + noise(len(speech) / 16_000, level=3e-4))
            )
            flags.append(f"--use-file-for-fake-audio-capture={tmp_path / 'microphone.wav'}%noloop")
        page = browsers.enter_context(launch(*flags)).new_page(
            base_url=address,
            viewport={"width": 375, "height": 740},
            permissions=["microphone"] if microphone == "granted" else [],
        )
        page.set_default_timeout(_PATIENCE_MS)
        page.add_init_script(_NO_CLICKS_BEFORE_SCRIPTS)
        page.on("pageerror", faults.append)
        page.on("console", lambda line: "Content Security Policy" in line.text and faults.append(line.text))
        return page

    with ExitStack() as browsers:
        yield browse
    assert faults == []


@pytest.fixture
def open_page(server, browse):
    """The same, on the shared server."""
    return partial(browse, server.address)


@pytest.fixture(scope="session")
def real_learner(train_rows):
    """A learner's recording and its text. The experts gave “night” 3 of 10, and the first three words 10."""
    row = next(row for row in train_rows("speechocean762") if row.id == "005940195")
    return row.audio, row.text.capitalize()
