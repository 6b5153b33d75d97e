"""Training of the DTW scorer, and of the fusion of all scorers."""
