"""All that is wrong with a spreadsheet's rows, gathered so that it can be mended in one go."""

from collections.abc import Iterator
from contextlib import contextmanager

from app.core.errors import Invalid
from engine.errors import Refusal

_MOST_LISTED = 20


class BadRows(Invalid):
    """Its message has a line for each row."""


class RowErrors:
    def __init__(self) -> None:
        self._lines: list[str] = []

    def __bool__(self) -> bool:
        return bool(self._lines)

    @contextmanager
    def in_row(self, number: int) -> Iterator[None]:
        """Note a refusal, and go on to the next row."""
        try:
            yield
        except (Invalid, Refusal) as fault:
            self._lines.append(f"Row {number}: {fault}")

    def raise_any(self) -> None:
        if self._lines:
            rest = len(self._lines) - _MOST_LISTED
            raise BadRows("\n".join(self._lines[:_MOST_LISTED] + [f"And {rest} more."] * (rest > 0)))
