"""The progress page."""

from fastapi import APIRouter, Request, Response

from app.accounts.access import Member
from app.practice import service as attempts
from app.progress import service as progress
from app.web.dependencies import Database, QueryId
from app.web.pages import render

router = APIRouter()


@router.get("/progress")
def progress_page(request: Request, db: Database, user: Member, before: QueryId = None) -> Response:
    return render(
        request,
        "progress.html",
        trend=progress.trend(db, user),
        weak_sounds=progress.weakest_sounds(db, user),
        page=attempts.page(db, user, learner_id=user.id, before=before),
    )
