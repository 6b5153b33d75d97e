"""The dependency that reads an ARPAbet phone from the URL. An unknown one gets a 404."""

from typing import Annotated

from fastapi import Depends

from app.core.errors import NotFound
from engine.api.text import PHONES


def parse_phone(phone: str) -> str:
    if phone.upper() not in PHONES:
        raise NotFound
    return phone.upper()


PhoneCode = Annotated[str, Depends(parse_phone)]
