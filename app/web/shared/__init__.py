"""Rendering, authentication, CSRF protection, rate limits and the other helpers that all routes use."""
