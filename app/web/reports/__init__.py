"""Routes of the reports."""
