"""The placement check, and the level and plan that it gives."""
