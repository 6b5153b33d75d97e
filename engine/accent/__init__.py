"""Accent classification (Ge 2013, 4.2) and extended phone sets for the sounds that a group merges (Lyu)."""
