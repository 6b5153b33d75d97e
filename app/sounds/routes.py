"""The sounds of English, and a page for each."""

from fastapi import APIRouter, Request, Response

from app.accounts.access import Anyone
from app.progress import weaknesses
from app.sounds import bank
from app.sounds.access import SoundCode
from app.sounds.diagram import diagram_of
from app.web.dependencies import Database
from app.web.pages import render

router = APIRouter()


@router.get("/sounds")
def sounds_page(request: Request, db: Database, user: Anyone) -> Response:
    return render(request, "sounds/all.html", standings=weaknesses.standings(db, user) if user else {})


@router.get("/sounds/{phone}")
def sound_page(request: Request, db: Database, user: Anyone, phone: SoundCode) -> Response:
    return render(
        request,
        "sounds/sound.html",
        diagram=diagram_of(phone),
        material=bank.material_for(phone),
        rivals={other: bank.pairs_for(phone, other)[0] for other in bank.rivals_of(phone)},
        standing=weaknesses.standings(db, user).get(phone) if user else None,
    )
