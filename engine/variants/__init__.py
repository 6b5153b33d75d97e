"""Whether what was said is a variant of a word or another word, and which variants are worth accepting."""
