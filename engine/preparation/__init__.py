"""Reference recordings, prepared for comparison, and the synthetic voices."""
