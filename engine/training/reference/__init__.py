"""How the reference scorers and their fusion are fitted."""
