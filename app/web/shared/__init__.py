"""What every page and route shares: rendering, guards and dependencies."""
