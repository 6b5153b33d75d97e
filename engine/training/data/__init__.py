"""Training data: corpora, cached features, phone boundaries, synthetic speech and simulated errors."""
