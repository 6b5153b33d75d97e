"""Collecting a spreadsheet's row errors, so that all are reported at once."""

from collections.abc import Iterator
from contextlib import contextmanager

from app.core.errors import Invalid
from engine.errors import Refusal

_MAX_LISTED = 20


class BadRows(Invalid):
    """Validation errors of an import, one line of the message per row."""


class RowErrors:
    def __init__(self) -> None:
        self._lines: list[str] = []

    def __bool__(self) -> bool:
        return bool(self._lines)

    @contextmanager
    def in_row(self, number: int) -> Iterator[None]:
        """Record a validation error raised in the block against this row, and continue."""
        try:
            yield
        except (Invalid, Refusal) as fault:
            self._lines.append(f"Row {number}: {fault}")

    def raise_any(self) -> None:
        if self._lines:
            rest = len(self._lines) - _MAX_LISTED
            raise BadRows("\n".join(self._lines[:_MAX_LISTED] + [f"And {rest} more."] * (rest > 0)))
