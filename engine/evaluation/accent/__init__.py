"""Evaluation of the accent classifiers and the extended phone set."""
