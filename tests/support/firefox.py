"""Debian's Firefox, driven through Marionette, as Playwright needs a build of its own."""

import json
import socket

from tests.support.services import Service, require_program
from tests.support.waiting import eventually

_PREFERENCES = {
    "media.navigator.streams.fake": True,  # The microphone gives a tone.
    "media.navigator.permission.disabled": True,
    "network.dns.disabled": True,  # Nothing may leave this machine.
    "fission.autostart": False,
}


class Firefox(Service):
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
        return self._call("WebDriver:ExecuteScript", script=script, args=[], sandbox=None)["value"]

    def wait_for(self, selector):
        eventually(lambda: self.run(f"return Boolean(document.querySelector({json.dumps(selector)}))"))

    def click(self, selector):
        self.wait_for(selector)
        (element,) = self._call("WebDriver:FindElement", using="css selector", value=selector)[
            "value"
        ].values()
        self._call("WebDriver:ElementClick", id=element)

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
