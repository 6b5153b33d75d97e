"""Recognising a spreadsheet's columns by their headings."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import regex

from app.core.text import fold

_NOT_PART_OF_HEADING = regex.compile(r"\([^)]*\)|\[[^\]]*\]|[\s_\-.:*#\"'’°]")


@dataclass(frozen=True)
class ColumnSpec:
    """The columns that an import accepts. A table needs one of `required`.

    `aliases` lists each column's other headings, separated by commas. If several headings match a column, its
    own name wins, and then the earliest alias. A fault in one of `extras` never stops an import.
    """

    required: tuple[str, ...]
    optional: tuple[str, ...]
    aliases: Mapping[str, str]
    extras: tuple[str, ...] = ()

    @property
    def names(self) -> tuple[str, ...]:
        return (*self.required, *self.optional, *self.extras)

    @cached_property
    def _by_heading(self) -> dict[str, tuple[int, str]]:
        pairs = [(name, name) for name in self.names]
        pairs += [(alias, name) for name, aliases in self.aliases.items() for alias in aliases.split(",")]
        return {_key(heading): (rank, name) for rank, (heading, name) in reversed(list(enumerate(pairs)))}

    def among(self, headings: Sequence[str]) -> list[str | None]:
        """The column that each heading stands for, or None."""
        found = [self._by_heading.get(_key(heading)) if heading else None for heading in headings]
        best = {match[1]: match for match in sorted(filter(None, found), reverse=True)}
        return [match[1] if match and best[match[1]] == match else None for match in found]

    def count_known(self, headings: Sequence[str]) -> int:
        """How many columns the headings name, or 0 if no required one is among them."""
        names = set(self.among(headings)) - {None}
        return 0 if names.isdisjoint(self.required) else len(names)


def _key(heading: str) -> str:
    """Normalise a heading: “First Language (optional)” matches `first_language`. Delimiters are kept."""
    return _NOT_PART_OF_HEADING.sub("", fold(heading[:100]))
