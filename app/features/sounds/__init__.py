"""Practice material and articulation diagrams for each English phone."""
