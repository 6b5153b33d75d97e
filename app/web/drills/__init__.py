"""Routes for sound drills and the daily set."""
