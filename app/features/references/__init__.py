"""An item's reference recordings and examples, and their preparation."""
