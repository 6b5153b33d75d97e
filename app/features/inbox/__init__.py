"""Uploads that wait to be scored, and become attempts exactly once."""
