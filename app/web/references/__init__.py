"""Routes for reference recordings."""
