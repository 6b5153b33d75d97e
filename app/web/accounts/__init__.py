"""Routes for signing up, in and out."""
