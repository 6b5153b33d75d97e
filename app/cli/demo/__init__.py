"""A made-up school for a newcomer to look around. Its speech is synthetic, and its scores are real."""
