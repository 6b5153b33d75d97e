"""The progress page."""

from fastapi import APIRouter, Request, Response

from app.accounts.access import Member
from app.practice import service as attempts
from app.progress import history, recordings, weaknesses
from app.web.dependencies import Database, QueryId, QueryLine, ThisSchool
from app.web.pages import render

router = APIRouter()


@router.get("/progress")
def progress_page(
    request: Request,
    db: Database,
    school: ThisSchool,
    user: Member,
    before: QueryId = None,
    word: QueryLine = "",
) -> Response:
    page = attempts.page(db, user, learner_id=user.id, before=before)
    if before:
        return render(request, "progress/older.html", page=page)
    standings = weaknesses.standings(db, user)
    return render(
        request,
        "progress/page.html",
        trend=history.trend(db, user, school.settings.time_zone),
        standings=standings,
        weak_sounds=weaknesses.weakest(standings),
        recordings=recordings.then_and_now(db, user, word),
        word=word,
        page=page,
    )
