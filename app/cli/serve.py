"""`sayable serve`."""

import socket
from typing import Annotated

import typer

from app.settings import load_settings
from engine.errors import SayableError


def serve(
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535, help="The port to listen on.")] = 8000,
) -> None:
    """Fetch the models if needed, bring the database up to date, and serve the tutor."""
    import uvicorn

    from app import chores
    from app.accounts import first_admin
    from app.school import open_school
    from app.server import create_app
    from engine import Assessor
    from engine.downloads import ModelFolder

    settings = load_settings()
    with _listen(host, port) as listener:
        ModelFolder(settings.model_dir).fetch_all()
        assessor = Assessor(model_dir=settings.model_dir, limits=settings.limits, threads=settings.threads)
        with open_school(settings, assessor) as school:
            with school.transactions.begin() as db:
                token = first_admin.invite(db)
            app = create_app(school)
            chores.start(school)
            address = _address(host, listener.getsockname()[1])
            typer.echo(f"Data is kept in {settings.data_dir.resolve()}", err=True)
            typer.echo(f"Sayable is at {address}")
            if token:
                typer.echo(f"Create the admin with this one-time link: {address}/setup/{token}")
            # No access log: addresses can hold a learner's text or the one-time link.
            uvicorn.Server(uvicorn.Config(app, access_log=False, log_level="warning")).run([listener])


def _listen(host: str, port: int) -> socket.socket:
    """Take the port before the slow work, so that a port in use is reported at once."""
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        listener = socket.create_server((host, port), family=family)
    except OSError as error:
        raise SayableError(
            f"Cannot listen on {host}:{port}: {error.strerror}. Choose another with --host or --port."
        ) from None
    # Connections inherit this. Without it, each small response waits for a delayed acknowledgement.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def _address(host: str, port: int) -> str:
    if host in ("0.0.0.0", "::", ""):
        host = "localhost"
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
