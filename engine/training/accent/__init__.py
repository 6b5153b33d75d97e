"""Training of the starter phone set and the starter accent model."""
