"""The daily set, and the drills that anyone can open."""

from typing import Annotated

from fastapi import APIRouter, Form, Query, Request, Response
from starlette.datastructures import URL

from app.core.errors import NotFound
from app.features.drills import daily
from app.features.sounds.diagram import diagram_of
from app.features.sounds.guide import SpeechSound, address_in
from app.web.shared.auth import CurrentUser, UserOrGuest
from app.web.shared.dependencies import Context, Database, PathId
from app.web.shared.rendering import render, see_other
from app.web.sounds.dependencies import PathSound, parse_sound

router = APIRouter()

StepNumber = Annotated[int | None, Query(ge=1)]


@router.get("/daily")
def daily_page(request: Request, db: Database, ctx: Context, user: CurrentUser) -> Response:
    return render(request, "drills/daily.html", daily=daily.of_today(db, user, ctx.settings.time_zone))


@router.post("/daily")
def start_daily(db: Database, ctx: Context, user: CurrentUser) -> Response:
    step = daily.start(db, user, ctx.settings.time_zone).next_step
    return see_other(f"/daily/{step.id}" if step else "/daily")


@router.get("/daily/{step_id}")
def step_page(request: Request, db: Database, user: CurrentUser, step_id: PathId) -> Response:
    step = daily.get_step(db, user, step_id)
    steps = daily.steps_of(db, user, step.day, step.language)
    following = next((each for each in steps[step.position :] if each.score is None), None)
    return render(
        request,
        "drills/step.html",
        exercise=step.exercise,
        step_id=step.id,
        place=step.position,
        total=len(steps),
        following=following and f"/daily/{following.id}",
        end="/daily",
        finish="/daily",
    )


@router.post("/daily/{step_id}/answers", status_code=204)
def answer_step(
    db: Database, user: CurrentUser, step_id: PathId, chosen: Annotated[list[str], Form()]
) -> None:
    daily.record_answers(db, daily.get_step(db, user, step_id), chosen)


@router.get("/drills/{phone}")
def sound_drill(
    request: Request, ctx: Context, _user: UserOrGuest, sound: PathSound, step: StepNumber = None
) -> Response:
    return _drill_step(request, ctx, sound, None, step or 1)


@router.get("/drills/{phone}/{other}")
def pair_drill(
    request: Request, ctx: Context, _user: UserOrGuest, sound: PathSound, other: str, step: StepNumber = None
) -> Response:
    rival = parse_sound(other, sound.language)
    if rival is sound:
        raise NotFound
    if step is None:
        diagrams = [diagram_of(sound), diagram_of(rival)]
        return render(request, "drills/pair.html", diagrams=diagrams, start=_step_address(sound, rival, 1))
    return _drill_step(request, ctx, sound, rival, step)


def _drill_step(
    request: Request, ctx: Context, sound: SpeechSound, rival: SpeechSound | None, number: int
) -> Response:
    found = daily.drill_of_the_day(sound, rival, ctx.settings.time_zone)
    if number > len(found):
        raise NotFound
    return render(
        request,
        "drills/step.html",
        exercise=found[number - 1],
        step_id=None,
        place=number,
        total=len(found),
        following=_step_address(sound, rival, number + 1) if number < len(found) else None,
        end=sound.address,
        finish=URL(sound.address).include_query_params(done="drill"),
    )


def _step_address(sound: SpeechSound, rival: SpeechSound | None, number: int) -> URL:
    codes = (each.code for each in (sound, rival) if each)
    return URL(address_in(sound.language, "drills", *codes)).include_query_params(step=number)
