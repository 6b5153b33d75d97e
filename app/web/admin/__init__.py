"""Routes under `/admin`."""
