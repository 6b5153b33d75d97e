"""Written text to spoken words, pronunciations and syllables."""
