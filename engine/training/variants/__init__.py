"""Fits the critical distance and the substitution rules, and indexes the everyday words."""
