"""Routes and dependencies for classes and their learners."""
