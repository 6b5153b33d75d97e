"""What a voice tells beyond its score: its accent (Ge 2013, 4.2) and the sounds that it merges (Lyu)."""
