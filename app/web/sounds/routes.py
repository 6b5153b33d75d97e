"""The sounds of English, and a page for each."""

from fastapi import APIRouter, Request, Response

from app.features.progress import weaknesses
from app.features.sounds import bank
from app.features.sounds.diagram import diagram_of
from app.web.shared.auth import OptionalUser
from app.web.shared.dependencies import Database
from app.web.shared.rendering import render
from app.web.sounds.dependencies import PhoneCode

router = APIRouter()


@router.get("/sounds")
def sounds_page(request: Request, db: Database, user: OptionalUser) -> Response:
    return render(request, "sounds/all.html", standings=weaknesses.phone_accuracies(db, user) if user else {})


@router.get("/sounds/{phone}")
def sound_page(request: Request, db: Database, user: OptionalUser, phone: PhoneCode) -> Response:
    return render(
        request,
        "sounds/sound.html",
        diagram=diagram_of(phone),
        material=bank.material_for(phone),
        rivals={other: bank.minimal_pairs(phone, other)[0] for other in bank.contrasts_of(phone)},
        standing=weaknesses.phone_accuracies(db, user).get(phone) if user else None,
    )
