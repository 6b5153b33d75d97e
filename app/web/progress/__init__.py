"""Routes for a learner's progress."""
