"""The daily set."""
