"""Routes for consent, data export and erasure."""
