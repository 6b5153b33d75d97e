"""The route that sets the interface language."""
