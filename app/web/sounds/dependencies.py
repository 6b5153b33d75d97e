"""The dependency that reads a sound from the URL. An unknown one gets a 404."""

from typing import Annotated

from fastapi import Depends

from app.core.errors import NotFound
from app.features.sounds.guide import SpeechSound, sounds_of
from app.web.shared.dependencies import QueryLine


def parse_sound(phone: str, language: QueryLine = "en") -> SpeechSound:
    sounds = sounds_of(language)
    if sound := sounds.get(phone) or sounds.get(phone.upper()):
        return sound
    raise NotFound


PathSound = Annotated[SpeechSound, Depends(parse_sound)]
