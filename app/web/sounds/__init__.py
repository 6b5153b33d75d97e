"""Routes for the pages about English phones."""
