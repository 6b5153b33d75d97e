"""Whom the current request or task works for. It decides a job's share of the queue and its priority."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass


@dataclass
class Caller:
    """`owner` names one share of the queue: a user, an API key, a guest's address or the server itself.

    It is mutable because authentication runs in a copy of the request's context.
    """

    owner: str = "server"
    is_background: bool = False


_current: ContextVar[Caller] = ContextVar("caller")


def current_caller() -> Caller:
    return _current.get(None) or Caller()


@contextmanager
def calling_as(caller: Caller) -> Iterator[None]:
    token = _current.set(caller)
    try:
        yield
    finally:
        _current.reset(token)
