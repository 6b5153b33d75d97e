"""Alembic's entry point. The server passes its connection; the `alembic` command opens the settings' one."""

from alembic import context
from sqlalchemy import Connection, create_engine

from app.core.database import database_url_of
from app.core.settings import load_settings
from app.models.base import Base


def _run(connection: Connection) -> None:
    context.configure(connection=connection, target_metadata=Base.metadata, render_as_batch=True)
    with context.begin_transaction():
        context.run_migrations()


if given := context.config.attributes.get("connection"):
    _run(given)
else:
    with create_engine(database_url_of(load_settings())).begin() as opened:
        _run(opened)
