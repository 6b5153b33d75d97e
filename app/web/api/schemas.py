"""What the schema says about failures."""

from typing import Any

from pydantic import BaseModel


class Failure(BaseModel):
    detail: str


def error_responses(*statuses: int) -> dict[int | str, dict[str, Any]]:
    return {status: {"model": Failure} for status in statuses}
