"""The sound that an address names."""

from typing import Annotated

from fastapi import Depends

from app.core.errors import NotFound
from engine.text.phones import PHONES


def known_sound(phone: str) -> str:
    if phone.upper() not in PHONES:
        raise NotFound
    return phone.upper()


SoundCode = Annotated[str, Depends(known_sound)]
