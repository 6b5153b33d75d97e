"""Routes of the placement check."""
