"""Structured logging: JSON lines on standard error, free of personal data."""

import json
import logging
import traceback
from contextvars import ContextVar
from datetime import UTC, datetime
from pathlib import Path

from engine.errors import ModelError

request_id: ContextVar[str | None] = ContextVar("request_id", default=None)


def configure(level: str) -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(JsonLinesFormatter())
    logging.basicConfig(level=max(logging.WARNING, logging.getLevelName(level.upper())), handlers=[handler])
    logging.getLogger("app").setLevel(level.upper())


class JsonLinesFormatter(logging.Formatter):
    """Formats a record as one JSON object. Pass further keys as `extra={"fields": {...}}`."""

    def format(self, record: logging.LogRecord) -> str:
        is_ours = record.name.partition(".")[0] in ("app", "engine")
        entry = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "logger": record.name,
            # A library's message arguments may hold user data, so only its template is logged.
            "message": record.getMessage() if is_ours else str(record.msg).strip(),
            "request_id": request_id.get(),
            **getattr(record, "fields", {}),
        }
        if record.exc_info and record.exc_info[1]:
            entry["errors"] = _exception_chain(record.exc_info[1])
        return json.dumps(entry)


def _exception_chain(error: BaseException | None) -> list[dict[str, object]]:
    """Type and stack of an exception and its causes. Messages are omitted, as they may quote user data."""
    found: list[dict[str, object]] = []
    seen = set()
    while error is not None and id(error) not in seen:
        seen.add(id(error))
        frames = traceback.extract_tb(error.__traceback__)
        found.append(
            {
                "type": f"{type(error).__module__}.{type(error).__qualname__}",
                "cause": _safe_message(error),
                "stack": [f"{'/'.join(Path(f.filename).parts[-3:])}:{f.lineno} {f.name}" for f in frames],
            }
        )
        error = error.__cause__ or error.__context__
    return found


def _safe_message(error: BaseException) -> str | None:
    if isinstance(error, ModelError):
        return str(error)
    return getattr(error, "sqlite_errorname", None) or getattr(error, "strerror", None)
