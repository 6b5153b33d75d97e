"""Debian's Firefox, driven through Marionette, as Playwright needs a build of its own."""

import json
import os
import socket

from tests.support.services import Service, require_program

_PREFERENCES = {
    "media.navigator.streams.fake": True,  # The microphone gives a tone.
    "media.navigator.permission.disabled": True,
    "media.autoplay.default": 0,
    "network.dns.disabled": True,  # Nothing may leave this machine.
    "fission.autostart": False,
}


class SilentSpeaker(Service):
    """PulseAudio with a null sink. With no output device, Firefox never starts an AudioContext."""

    def command(self):
        modules = (
            "module-null-sink",
            f"module-native-protocol-unix auth-anonymous=1 socket={self.folder}/socket",
        )
        return [
            require_program("pulseaudio"),
            "-n",
            "--exit-idle-time=-1",
            *(f"--load={each}" for each in modules),
        ]

    def variables(self):
        return {"HOME": str(self.folder), "XDG_RUNTIME_DIR": str(self.folder)}

    def is_ready(self):
        return (self.folder / "socket").exists()


class Firefox(Service):
    def __init__(self, speaker):
        super().__init__()
        self._speaker = speaker

    def variables(self):
        return os.environ | {"PULSE_SERVER": f"unix:{self._speaker.folder}/socket"}

    def __enter__(self):
        super().__enter__()
        self._connection = socket.create_connection(("127.0.0.1", self.port), timeout=120).makefile("rwb")
        self._receive()
        self._call("WebDriver:NewSession")
        return self

    def __exit__(self, *details):
        self._connection.close()
        super().__exit__(*details)

    def command(self):
        preferences = _PREFERENCES | {"marionette.port": self.port}
        lines = (f'user_pref("{name}", {json.dumps(value)});\n' for name, value in preferences.items())
        (self.folder / "user.js").write_text("".join(lines))
        return [
            require_program("firefox-esr"),
            "--headless",
            "--marionette",
            "--no-remote",
            "--profile",
            self.folder,
        ]

    def goto(self, address):
        self._call("WebDriver:Navigate", url=address)

    def run(self, script):
        """The value of a script, which may be a promise."""
        self._call("WebDriver:SetTimeouts", script=120_000)
        return self._call("WebDriver:ExecuteScript", script=script, args=[], sandbox=None)["value"]

    def _call(self, name, **parameters):
        message = json.dumps([0, 1, name, parameters]).encode()
        self._connection.write(b"%d:%s" % (len(message), message))
        self._connection.flush()
        _, _, error, result = self._receive()
        assert error is None, error
        return result

    def _receive(self):
        length = b"".join(iter(lambda: self._connection.read(1) or b":", b":"))
        return json.loads(self._connection.read(int(length)))
