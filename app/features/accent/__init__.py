"""Accent profiles and the sounds that a group merges."""
