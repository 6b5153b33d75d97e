"""The HTTP layer: routes, dependencies and forms, one folder per feature. Only it imports FastAPI."""
