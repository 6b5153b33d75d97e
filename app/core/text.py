"""Normalising text that a user typed."""


def one_line(text: str) -> str:
    """Typed text with its white space evened out, and without NUL, which PostgreSQL cannot store."""
    return " ".join(text.replace("\0", " ").split())
