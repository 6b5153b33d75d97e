"""The daily set, and the drills that anyone can open."""

from typing import Annotated

from fastapi import APIRouter, Form, Query, Request, Response

from app.core.errors import NotFound
from app.features.drills import daily
from app.features.sounds.diagram import diagram_of
from app.web.shared.auth import CurrentUser, UserOrGuest
from app.web.shared.dependencies import Context, Database, PathId
from app.web.shared.rendering import render, see_other
from app.web.sounds.dependencies import PhoneCode, parse_phone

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
    steps = daily.steps_of(db, user, step.day)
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
    )


@router.post("/daily/{step_id}/answers", status_code=204)
def answer_step(
    db: Database, user: CurrentUser, step_id: PathId, chosen: Annotated[list[str], Form()]
) -> None:
    daily.record_answers(db, daily.get_step(db, user, step_id), chosen)


@router.get("/drills/{phone}")
def sound_drill(
    request: Request, ctx: Context, _user: UserOrGuest, phone: PhoneCode, step: StepNumber = None
) -> Response:
    return _drill_step(request, ctx, phone, None, step or 1)


@router.get("/drills/{phone}/{other}")
def pair_drill(
    request: Request,
    ctx: Context,
    _user: UserOrGuest,
    phone: PhoneCode,
    other: str,
    step: StepNumber = None,
) -> Response:
    if parse_phone(other) == phone:
        raise NotFound
    if step is None:
        return render(
            request, "drills/pair.html", diagrams=[diagram_of(phone), diagram_of(parse_phone(other))]
        )
    return _drill_step(request, ctx, phone, parse_phone(other), step)


def _drill_step(request: Request, ctx: Context, phone: str, other: str | None, number: int) -> Response:
    found = daily.drill_of_the_day(phone, other, ctx.settings.time_zone)
    if number > len(found):
        raise NotFound
    return render(
        request,
        "drills/step.html",
        exercise=found[number - 1],
        step_id=None,
        place=number,
        total=len(found),
        following=f"{request.url.path}?step={number + 1}" if number < len(found) else None,
        end=f"/sounds/{phone}",
    )
