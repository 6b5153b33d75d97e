"""Evaluation of variant against other-word classification, and of pronunciation learning."""
