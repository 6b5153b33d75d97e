"""The phone scorer: GOP features and small networks that score English from its text alone."""
