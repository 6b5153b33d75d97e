"""Hearing the model, making an attempt and reading its feedback."""
