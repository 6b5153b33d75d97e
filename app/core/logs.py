"""The log: a JSON object a line on standard error, with nothing about a person in it."""

import json
import logging
import traceback
from contextvars import ContextVar
from datetime import UTC, datetime
from pathlib import Path

from engine.errors import ModelError

request_id: ContextVar[str | None] = ContextVar("request_id", default=None)


def start(level: str) -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(JsonLines())
    logging.basicConfig(level=max(logging.WARNING, logging.getLevelName(level.upper())), handlers=[handler])
    logging.getLogger("app").setLevel(level.upper())


class JsonLines(logging.Formatter):
    """Further keys go in `extra={"fields": {...}}`."""

    def format(self, record: logging.LogRecord) -> str:
        is_ours = record.name.partition(".")[0] in ("app", "engine")
        entry = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "logger": record.name,
            # A library fills its messages with whatever it was handling.
            "message": record.getMessage() if is_ours else str(record.msg).strip(),
            "request_id": request_id.get(),
            **getattr(record, "fields", {}),
        }
        if record.exc_info and record.exc_info[1]:
            entry["errors"] = _errors(record.exc_info[1])
        return json.dumps(entry)


def _errors(error: BaseException | None) -> list[dict[str, object]]:
    """Each error and its causes, by type and place. An error's text often quotes a name or a sentence."""
    found: list[dict[str, object]] = []
    seen = set()
    while error is not None and id(error) not in seen:
        seen.add(id(error))
        frames = traceback.extract_tb(error.__traceback__)
        found.append(
            {
                "type": f"{type(error).__module__}.{type(error).__qualname__}",
                "cause": _harmless_text(error),
                "stack": [f"{'/'.join(Path(f.filename).parts[-3:])}:{f.lineno} {f.name}" for f in frames],
            }
        )
        error = error.__cause__ or error.__context__
    return found


def _harmless_text(error: BaseException) -> str | None:
    if isinstance(error, ModelError):
        return str(error)
    return getattr(error, "sqlite_errorname", None) or getattr(error, "strerror", None)
