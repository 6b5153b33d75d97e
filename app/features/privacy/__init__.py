"""Consent, and taking or deleting one's data."""
