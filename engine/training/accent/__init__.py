"""Training of the phone space, the starter phone set and the starter accent model."""
