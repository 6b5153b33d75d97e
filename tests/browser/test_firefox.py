"""The microphone and player scripts in Debian's Firefox."""

from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread

import numpy as np

from app.core.resources import STATIC
from engine.audio.decode import decode
from engine.audio.playback import encode_for_playback
from tests.support.firefox import Firefox, SilentSpeaker

RECORD = """return (async () => {
  const { startCapture } = await import("/js/microphone.js");
  const pause = (seconds) => new Promise((resolve) => setTimeout(resolve, 1000 * seconds));
  const capture = await startCapture();
  while (!(capture.live && capture.decibels > -60)) await pause(0.05);
  await pause(2);
  return [...new Uint8Array(await (await capture.finish()).arrayBuffer())];
})()"""
PLAY = """return (async () => {
  const { decode, play } = await import("/js/player.js");
  const buffer = await decode(new Uint8Array(%s).buffer);
  await play(document.createElement("button"), async () => ({ buffer }));
  return buffer.duration;
})()"""


def test_the_engine_reads_what_firefox_records_and_firefox_plays_it_back_to_the_end():
    files = ThreadingHTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=STATIC))
    Thread(target=files.serve_forever, daemon=True).start()
    try:
        with SilentSpeaker() as speaker, Firefox(speaker) as firefox:
            firefox.goto(f"http://127.0.0.1:{files.server_port}/")
            tone = decode(bytes(firefox.run(RECORD)))
            assert np.abs(tone).max() > 0.01
            assert firefox.run(PLAY % list(encode_for_playback(tone[:8000]))) == 0.5
    finally:
        files.shutdown()
        files.server_close()
