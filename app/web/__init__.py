"""Every route, dependency and page model, by feature. No lower layer knows FastAPI."""
