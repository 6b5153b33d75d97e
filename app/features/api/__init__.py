"""The rules of the HTTP API: the fields of an assessment, and the records that a caller may read."""
