"""JSON serialisation of job arguments, results and errors. Unlike pickle, it cannot execute code."""

import base64
import json
from collections.abc import Callable
from typing import Any

from pydantic import TypeAdapter

from app.core.errors import NotFound, Unavailable
from app.models.prompt import Prompt
from engine import Alignment, Assessment, PreparedItem
from engine.api.accent import AccentFeatures
from engine.api.variants import WordSegment
from engine.errors import Refusal, SayableError

_Codec = tuple[Callable[[Any], Any], Callable[[Any], Any]]


def _as_fields(kind: type) -> _Codec:
    adapter: TypeAdapter[Any] = TypeAdapter(kind)
    return (lambda value: adapter.dump_python(value, mode="json")), adapter.validate_python


def _as_bytes(kind: type[PreparedItem | AccentFeatures | WordSegment]) -> _Codec:
    return (lambda value: _to_tagged_json(value.to_bytes())), (
        lambda plain: kind.from_bytes(_from_tagged_json(plain))
    )


def _as_message(kind: type[SayableError]) -> _Codec:
    return str, kind


_CODECS: dict[type, _Codec] = {
    bytes: (lambda value: base64.b64encode(value).decode(), base64.b64decode),
    tuple: (
        lambda value: [_to_tagged_json(each) for each in value],
        lambda plain: tuple(map(_from_tagged_json, plain)),
    ),
    dict: (lambda value: _to_tagged_json(tuple(value.items())), lambda plain: dict(_from_tagged_json(plain))),
    Refusal: (lambda value: [value.status, value.message], lambda plain: Refusal(*plain)),
    **{kind: _as_fields(kind) for kind in (Prompt, Assessment, Alignment)},
    **{kind: _as_bytes(kind) for kind in (PreparedItem, AccentFeatures, WordSegment)},
    **{kind: _as_message(kind) for kind in (NotFound, Unavailable, SayableError)},
}
"""(encode, decode) for each type. A subclass is encoded as the first of these types that matches."""
_BY_NAME = {kind.__name__: form for kind, form in _CODECS.items()}


def encode(value: object) -> bytes:
    return json.dumps(_to_tagged_json(value)).encode()


def decode(message: bytes | str) -> Any:
    return _from_tagged_json(json.loads(message))


def _to_tagged_json(value: object) -> Any:
    if value is None or isinstance(value, str | int | float):
        return value
    for kind, (write, _) in _CODECS.items():
        if isinstance(value, kind):
            return [kind.__name__, write(value)]
    raise TypeError(f"A {type(value).__name__} cannot be sent to another process.")


def _from_tagged_json(plain: Any) -> Any:
    return _BY_NAME[plain[0]][1](plain[1]) if isinstance(plain, list) else plain
