"""The progress page, and the choice of the language that it follows."""

from fastapi import APIRouter, Request, Response

from app.features.attempts import service as attempts
from app.features.progress import history, learning, patterns, recordings
from app.web.shared.auth import CurrentUser
from app.web.shared.dependencies import Context, Database, FormLine, QueryId, QueryLine
from app.web.shared.rendering import local_path, render, see_other

router = APIRouter()


@router.post("/learning-language")
def choose_learning_language(user: CurrentUser, language: FormLine = "", back: FormLine = "/") -> Response:
    learning.choose(user, language)
    return see_other(local_path(back))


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
    standings = patterns.standings(db, user, user.learning_language)
    return render(
        request,
        "progress/page.html",
        trend=history.trend(db, user, ctx.settings.time_zone),
        standings=standings,
        patterns=[each.pattern for each in standings.values() if each.pattern],
        recordings=recordings.word_progress(db, user, word),
        word=word,
        page=page,
    )
