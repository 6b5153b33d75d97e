"""Pronunciation variants: telling an accented word from another word, and learning variants to accept."""
