"""Pronunciation drills and the spaced-repetition daily set."""
