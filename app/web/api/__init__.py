"""The JSON API, its authentication and its OpenAPI schemas."""
