"""Routes for the pages about each language's sounds."""
