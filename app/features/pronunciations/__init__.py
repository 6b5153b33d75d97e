"""The pronunciations that a teacher accepts."""
