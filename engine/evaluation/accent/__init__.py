"""Measures the accent classifiers and the extended phone set."""
