"""The kinds of accent classifier, on their own so that the command line starts quickly."""

from engine.accent.kinds import ClassifierKind

__all__ = ["ClassifierKind"]
