"""ASGI middleware: body size limits, request logging and security headers."""
