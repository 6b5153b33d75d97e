"""Reading spreadsheets and ZIP files as people really save them, and writing ones that are safe to open."""
