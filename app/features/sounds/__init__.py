"""A page for each sound."""
