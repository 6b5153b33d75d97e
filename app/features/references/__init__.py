"""The recordings that an item learns from, and their preparation."""
