"""Plumbing that knows no feature: settings, database, storage, translation, metrics and errors."""
