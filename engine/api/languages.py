"""The languages whose sounds are checked, and their data."""

from engine.acoustic.inventory import PhoneInventory, Rivalry, inventory_of
from engine.languages import CHECKED_LANGUAGES, checked_language, language_data

__all__ = [
    "CHECKED_LANGUAGES",
    "PhoneInventory",
    "Rivalry",
    "checked_language",
    "inventory_of",
    "language_data",
]
