"""How the published figures are measured."""
