"""An attempt's details page."""

from fastapi import APIRouter, Request, Response

from app.core.errors import NotFound
from app.features.attempts import service as attempts
from app.features.attempts.results import assessment_of
from app.features.details import service as details
from app.web.shared.audio import audio_response
from app.web.shared.auth import Teacher
from app.web.shared.dependencies import Context, Database, PathId
from app.web.shared.rendering import render
from engine.errors import Refusal

router = APIRouter()


@router.get("/attempts/{attempt_id}/details")
def details_page(
    request: Request, db: Database, ctx: Context, teacher: Teacher, attempt_id: PathId
) -> Response:
    attempt = attempts.get(db, teacher, attempt_id)
    result = assessment_of(attempt)
    comparison, obstacle = None, result.message
    if result.scores:
        try:
            comparison = details.compare(db, ctx, attempt)
        except (Refusal, NotFound) as error:  # The stored evidence is still worth showing.
            obstacle = str(error)
    return render(
        request, "details/page.html", attempt=attempt, result=result, comparison=comparison, obstacle=obstacle
    )


@router.get("/attempts/{attempt_id}/references/{place}/audio")
def reference_audio(
    request: Request, db: Database, teacher: Teacher, attempt_id: PathId, place: int
) -> Response:
    """The teacher's recording that an attempt was compared with, even if the item no longer has it."""
    reference = details.teacher_reference(attempts.get(db, teacher, attempt_id), place)
    return audio_response(request, reference.playback_key)
