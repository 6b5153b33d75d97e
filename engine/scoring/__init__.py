"""The scorers and their fusion."""
