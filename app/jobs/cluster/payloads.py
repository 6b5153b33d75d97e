"""Engine jobs' arguments and results as JSON, which pydantic derives from each job's type annotations.

Redis is shared, so nothing in it is ever unpickled.
"""

import inspect
import json
from collections.abc import Callable
from functools import cache
from typing import Any, get_type_hints

from pydantic import ConfigDict, TypeAdapter

from app.jobs.calls import EngineCall
from app.jobs.engine_jobs import EngineJobs
from app.jobs.fair_queue import Priority

_CONFIG = ConfigDict(ser_json_bytes="base64", val_json_bytes="base64")
_JOBS = {name: job for name, job in vars(EngineJobs).items() if not name.startswith("_")}


def dump_call(call: EngineCall) -> str:
    _, *given = inspect.signature(call.job).bind(None, *call.args, **call.options).arguments.items()
    arguments = {name: _dump(call.job, name, value) for name, value in given}
    return json.dumps({"job": call.job.__name__, "arguments": arguments, "request_id": call.request_id})


def load_call(payload: str | bytes, priority: Priority) -> EngineCall:
    """Raises KeyError for anything but a public method of `EngineJobs`."""
    fields = json.loads(payload)
    job = _JOBS[fields["job"]]
    options = {name: _load(job, name, plain) for name, plain in fields["arguments"].items()}
    return EngineCall(job, (), options, priority, fields["request_id"])


def dump_result(call: EngineCall, result: object) -> Any:
    return _dump(call.job, "return", result)


def load_result(call: EngineCall, plain: object) -> Any:
    return _load(call.job, "return", plain)


def _dump(job: Callable[..., Any], name: str, value: object) -> Any:
    return _adapter(job, name).dump_python((value,), mode="json")[0]


def _load(job: Callable[..., Any], name: str, plain: object) -> Any:
    return _adapter(job, name).validate_python([plain])[0]


@cache
def _adapter(job: Callable[..., Any], name: str) -> TypeAdapter[Any]:
    """The type is wrapped in a tuple, as pydantic takes no configuration for a bare dataclass."""
    kind = get_type_hints(job, include_extras=True)[name]
    return TypeAdapter(tuple[kind], config=_CONFIG)  # type: ignore[valid-type]
