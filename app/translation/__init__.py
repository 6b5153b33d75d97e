"""`python -m app.translation`, the command that keeps the PO files in line with the source."""
