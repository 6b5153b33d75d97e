"""Routes for a teacher's lexicon."""
