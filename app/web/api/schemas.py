"""The OpenAPI schema of error responses."""

from typing import Any

from pydantic import BaseModel


class Failure(BaseModel):
    detail: str


def error_responses(*statuses: int) -> dict[int | str, dict[str, Any]]:
    """The `responses` argument of a route that can fail with these status codes."""
    return {status: {"model": Failure} for status in statuses}
