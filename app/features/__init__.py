"""The rules of the product, as plain functions, with one folder for each feature.

A feature knows nothing of FastAPI, and imports only the features below it in pyproject.toml's order.
"""
