"""The map of a language's sounds, and a page for each."""

from fastapi import APIRouter, Request, Response

from app.core.errors import NotFound
from app.core.prompt import Prompt
from app.features.progress import patterns
from app.features.sounds import bank
from app.features.sounds.diagram import diagram_of
from app.web.shared.auth import OptionalUser
from app.web.shared.dependencies import Database, QueryLine
from app.web.shared.rendering import render
from app.web.sounds.dependencies import PathSound
from engine.api.languages import CHECKED_LANGUAGES

router = APIRouter()


@router.get("/sounds")
def sounds_page(request: Request, db: Database, user: OptionalUser, language: QueryLine = "") -> Response:
    if language and language not in CHECKED_LANGUAGES:
        raise NotFound
    language = language or (user.learning_language if user else "en")
    standings = patterns.standings(db, user, language) if user else {}
    return render(request, "sounds/all.html", language=language, standings=standings)


@router.get("/sounds/{phone}")
def sound_page(request: Request, db: Database, user: OptionalUser, sound: PathSound) -> Response:
    language, code = sound.language, sound.code
    return render(
        request,
        "sounds/sound.html",
        sound=sound,
        as_prompt=lambda text: Prompt(text=text, language=language),
        diagram=diagram_of(sound),
        pairs={
            other: bank.minimal_pairs(language, code, other) for other in bank.contrasts_of(language, code)
        },
        standing=patterns.standings(db, user, language).get(code) if user else None,
    )
