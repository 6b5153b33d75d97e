"""Serving a `Site` on a loopback port in this process, for browser tests."""

import socket
from contextlib import contextmanager
from threading import Thread

import uvicorn

from tests.support.waiting import eventually


@contextmanager
def serve_site(site, wrap=lambda app: app):
    """Serve the site, inside the ASGI middleware `wrap`, and yield its base URL."""
    with socket.create_server(("127.0.0.1", 0)) as listener:
        server = uvicorn.Server(uvicorn.Config(wrap(site.app), log_level="warning"))
        thread = Thread(target=server.run, args=([listener],))
        thread.start()
        try:
            eventually(lambda: server.started)
            yield f"http://127.0.0.1:{listener.getsockname()[1]}"
        finally:
            server.should_exit = True
            thread.join()


def use_session_of(page, address, visitor):
    """Copy a visitor's session cookies into the browser."""
    page.context.clear_cookies()
    cookies = [
        {"name": each.name, "value": each.value, "url": address} for each in visitor.client.cookies.jar
    ]
    page.context.add_cookies(cookies)
