"""The figures for telling variants from other words, and for learning pronunciations."""
