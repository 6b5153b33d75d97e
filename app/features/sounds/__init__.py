"""Tips, practice material and articulation diagrams for the sounds of each checked language."""
