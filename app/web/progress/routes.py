"""The progress page."""

from fastapi import APIRouter, Request, Response

from app.features.attempts import service as attempts
from app.features.progress import history, recordings, weaknesses
from app.web.shared.auth import CurrentUser
from app.web.shared.dependencies import Context, Database, QueryId, QueryLine
from app.web.shared.rendering import render

router = APIRouter()


@router.get("/progress")
def progress_page(
    request: Request,
    db: Database,
    ctx: Context,
    user: CurrentUser,
    before: QueryId = None,
    word: QueryLine = "",
) -> Response:
    page = attempts.page(db, user, learner_id=user.id, before=before)
    if before:
        return render(request, "progress/older.html", page=page)
    standings = weaknesses.phone_accuracies(db, user)
    return render(
        request,
        "progress/page.html",
        trend=history.trend(db, user, ctx.settings.time_zone),
        standings=standings,
        weak_sounds=weaknesses.weakest(standings),
        recordings=recordings.word_progress(db, user, word),
        word=word,
        page=page,
    )
