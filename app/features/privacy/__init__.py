"""Exporting and erasing a person's data, and the retention limit."""
