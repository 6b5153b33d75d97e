"""Routes for reference recordings, their syllable boundaries, and marking attempts as examples."""

from typing import Annotated, Any, Literal

from fastapi import APIRouter, Depends, Form, Request, Response, UploadFile
from pydantic import Field

from app.core.errors import Invalid
from app.features.attempts import service as attempts
from app.features.references import service as references
from app.features.references.waveform import waveform_of
from app.jobs.preparations import PreparationState
from app.models.lessons import Example, Item
from app.web.lessons.dependencies import OwnItem, OwnLesson
from app.web.shared.audio import audio_response
from app.web.shared.auth import Teacher
from app.web.shared.dependencies import Context, Database, PathId, context_of
from app.web.shared.rendering import render, see_other
from engine.errors import Refusal

router = APIRouter()

_RECORDING = "/teach/items/{item_id}/references/{example_id}"
_MARGIN_SECONDS = 1.0
_Time = Annotated[float, Field(ge=0, allow_inf_nan=False)]


def _own_recording(item: OwnItem, example_id: PathId) -> Example:
    return references.recording_of(item, example_id)


OwnRecording = Annotated[Example, Depends(_own_recording)]


def _timing_page(request: Request, item: Item, example: Example, **extra: Any) -> Response:
    ctx = context_of(request)
    audio = ctx.store.read(example.playback_key)
    wave = waveform_of(audio, references.timing_of(ctx.jobs, item, example), margin=_MARGIN_SECONDS)
    return render(request, "teach/timing.html", item=item, example=example, wave=wave, **extra)


@router.post("/teach/items/{item_id}/references", status_code=204)
def add_recording(
    ctx: Context,
    teacher: Teacher,
    item: OwnItem,
    audio: UploadFile,
    insist: Annotated[bool, Form()] = False,
) -> None:
    references.add_recording(ctx, item, teacher, audio.file.read(), insist=insist)


@router.get(_RECORDING)
def timing_page(request: Request, item: OwnItem, example: OwnRecording) -> Response:
    return _timing_page(request, item, example)


@router.post(_RECORDING)
def correct_timing(
    request: Request,
    ctx: Context,
    item: OwnItem,
    example: OwnRecording,
    edge: Annotated[list[_Time], Form()],
) -> Response:
    try:
        references.correct_timing(ctx, item, example, edge)
    except (Invalid, Refusal) as error:
        return _timing_page(request, item, example, error=error, draft=edge)
    return see_other(f"{request.url.path}?done=saved")


@router.post(f"{_RECORDING}/reset")
def reset_timing(ctx: Context, item: OwnItem, example: OwnRecording) -> Response:
    references.reset_timing(ctx.jobs, item, example)
    return see_other(f"/teach/items/{item.id}/references/{example.id}?done=saved")


@router.get(f"{_RECORDING}/audio")
def recording_audio(request: Request, example: OwnRecording) -> Response:
    return audio_response(request, example.playback_key)


@router.post(f"{_RECORDING}/model")
def make_model(ctx: Context, item: OwnItem, example: OwnRecording) -> Response:
    references.set_as_model(ctx.jobs, item, example)
    return see_other(f"/teach/items/{item.id}?done=saved")


@router.post(f"{_RECORDING}/delete")
def remove_recording(ctx: Context, item: OwnItem, example: OwnRecording) -> Response:
    references.remove(ctx.jobs, item, example)
    return see_other(f"/teach/items/{item.id}?done=deleted")


@router.get("/teach/lessons/{lesson_id}/preparation")
def preparation(ctx: Context, lesson: OwnLesson) -> dict[int, PreparationState]:
    return ctx.jobs.prepare_all(lesson.items)


@router.post("/attempts/{attempt_id}/mark")
def mark_attempt(
    db: Database,
    ctx: Context,
    teacher: Teacher,
    attempt_id: PathId,
    mark: Annotated[Literal["good", "poor", "none"], Form()],
) -> Response:
    attempt = attempts.get(db, teacher, attempt_id)
    references.mark(db, ctx, teacher, attempt, is_good=None if mark == "none" else mark == "good")
    return see_other(f"/attempts/{attempt.id}?done=saved")
