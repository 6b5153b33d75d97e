"""Routes and dependencies for browsing and editing lessons."""
