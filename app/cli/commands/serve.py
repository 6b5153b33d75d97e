"""`sayable serve` and `sayable worker`."""

import gc
import signal
import socket
import sys
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from threading import Event
from typing import TYPE_CHECKING, Annotated

import typer

from app.core.settings import Settings, load_settings
from engine.errors import MissingVoice, SayableError

if TYPE_CHECKING:
    from fastapi import FastAPI

    from app.jobs.context import AppContext

_Host = Annotated[str, typer.Option(help="The address to listen on.")]
_GRACEFUL_SHUTDOWN_SECONDS = 25
_KEEP_ALIVE_SECONDS = 130
"""Longer than Caddy's two minutes. A proxy answers 502 if it posts on a connection that is just closing."""


def serve(
    host: _Host = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535, help="The port to listen on.")] = 8000,
) -> None:
    """Fetch the models if needed, bring the database up to date, and serve the tutor."""
    from app.features.accounts import first_admin
    from app.server import create_app
    from app.web.practice.warm_up import warm_up_pages

    settings = _configure_process()
    with _listen(host, port) as listener, _open_context(settings) as ctx:
        with ctx.transactions.begin() as db:
            token = first_admin.issue_setup_token(db)
        app = create_app(ctx)
        warm_up_pages()
        address = _base_url(host, listener.getsockname()[1])
        if not (settings.database_url and settings.s3_bucket):
            typer.echo(f"Data is kept in {settings.data_dir.resolve()}", err=True)
        typer.echo(f"Sayable is at {address}")
        if token:
            link = f"{settings.public_url or address}/setup/{token}"
            typer.echo(f"Create the admin with this one-time link: {link}")
        _run(app, listener)


def worker(
    host: _Host = "127.0.0.1",
    port: Annotated[
        int | None, typer.Option(min=0, max=65535, help="Serve /healthz, /readyz and /metrics on this port.")
    ] = None,
) -> None:
    """Score, speak and do the background work for the web processes that share SAYABLE_REDIS_URL."""
    from app import periodic_tasks
    from app.server import create_monitor
    from app.startup import open_worker

    settings = _configure_process()
    if settings.redis_url is None:
        raise SayableError("A worker needs SAYABLE_REDIS_URL. Without it, `sayable serve` does all the work.")
    with (
        nullcontext() if port is None else _listen(host, port) as listener,
        open_worker(_with_models(settings)) as ctx,
        periodic_tasks.running(ctx),
    ):
        if listener:
            typer.echo(f"The worker is at {_base_url(host, listener.getsockname()[1])}")
            _run(create_monitor(ctx), listener)
        else:
            typer.echo("The worker is ready.")
            Event().wait()


def _configure_process() -> Settings:
    from app.core import logs
    from engine.api.memory import tune_malloc

    settings = load_settings()
    logs.configure(settings.log_level)
    tune_malloc()
    # Exit through the context managers, so that running jobs finish. Uvicorn re-raises SIGTERM on stopping.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    return settings


@contextmanager
def _open_context(settings: Settings) -> Iterator["AppContext"]:
    if settings.redis_url:
        from app.startup import open_web

        with open_web(settings) as web:
            yield web
    else:
        from app import periodic_tasks
        from app.startup import open_standalone

        with open_standalone(_with_models(settings)) as ctx, periodic_tasks.running(ctx):
            yield ctx


def _with_models(settings: Settings) -> Settings:
    """Download the models that are missing, before the scoring processes look for them."""
    from engine.api.models import ModelFolder

    for failure in ModelFolder(settings.model_dir).fetch_for_serving():
        lacking = "a voice" if isinstance(failure, MissingVoice) else "the large encoder"
        typer.echo(f"Starting without {lacking}. {failure}", err=True)
    return settings


def _run(app: "FastAPI", listener: socket.socket) -> None:
    """Run Uvicorn without its access log and proxy handling, as the app has middleware for both."""
    import uvicorn

    config = uvicorn.Config(
        app,
        log_config=None,
        access_log=False,
        proxy_headers=False,
        server_header=False,
        ws_per_message_deflate=False,  # Audio hardly shrinks, and each compressor takes memory.
        timeout_keep_alive=_KEEP_ALIVE_SECONDS,
        timeout_graceful_shutdown=_GRACEFUL_SHUTDOWN_SECONDS,
    )
    # Everything loaded so far is permanent, and scanning it in each collection stalls every thread.
    gc.freeze()
    # The thread that feeds a scoring process would by default wait 5 ms for the GIL, while the core idles.
    sys.setswitchinterval(0.001)
    uvicorn.Server(config).run([listener])


def _listen(host: str, port: int) -> socket.socket:
    """Bind the port before the models load, so that a port in use is reported at once."""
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


def _base_url(host: str, port: int) -> str:
    if host in ("0.0.0.0", "::", ""):
        host = "localhost"
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
