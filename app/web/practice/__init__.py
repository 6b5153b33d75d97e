"""Routes for recording an attempt and showing its feedback."""
