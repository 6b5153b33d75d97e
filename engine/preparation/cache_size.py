"""How many prepared items a process keeps in memory."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:  # The web process imports this module, and never needs the scorers.
    from engine.preparation.item import PreparedItem

ITEMS_IN_MEMORY = 16
_WORDS_PER_PLACE = 100


def places_taken(item: "PreparedItem") -> int:
    """How many of the `ITEMS_IN_MEMORY` an item counts as. A long passage takes 10 MB for each reference."""
    words = len(item.script.words) * max(len(item.templates), 1)
    return min(1 + words // _WORDS_PER_PLACE, ITEMS_IN_MEMORY)
