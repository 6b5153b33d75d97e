"""Routes of the placement check: the questions, the sentences and the result."""

from fastapi import APIRouter, Request, Response

from app.core.errors import Invalid
from app.features.accounts import first_languages
from app.features.assignments import sittings
from app.features.placement import outline
from app.features.placement import service as placement
from app.features.progress import service as progress
from app.web.shared.auth import CurrentUser
from app.web.shared.dependencies import Database, FormLine
from app.web.shared.rendering import render, see_other

router = APIRouter(prefix="/check")


def _questions(request: Request, answers: dict[str, str], error: Invalid | None = None) -> Response:
    suggestions = first_languages.suggestions()
    return render(request, "placement/questions.html", error=error, answers=answers, suggestions=suggestions)


@router.get("")
def questions_page(request: Request, user: CurrentUser) -> Response:
    answers = {
        "language": user.learning_language,
        "first_language": (user.first_language or "").title(),
        "goal": user.goal or "",
    }
    return _questions(request, answers)


@router.post("")
def save_answers(
    request: Request,
    user: CurrentUser,
    language: FormLine = "",
    first_language: FormLine = "",
    goal: FormLine = "",
    later: FormLine = "",
) -> Response:
    answers = {"language": language, "first_language": first_language, "goal": goal}
    try:
        placement.save_answers(user, **answers)
    except Invalid as error:
        return _questions(request, answers, error)
    return see_other("/" if later else f"/check/{language}/read")


@router.get("/{language}")
def result_page(request: Request, db: Database, user: CurrentUser, language: str) -> Response:
    check = placement.progress(db, user, language)
    standing = placement.standing(db, user, language)
    return render(
        request,
        "placement/result.html",
        language=language,
        check=check,
        standing=standing,
        levels=placement.LEVELS,
        plan=outline.cards(db, standing.plan, progress.best_scores(db, user)) if standing else [],
    )


@router.get("/{language}/read")
def sentence_page(
    request: Request, db: Database, user: CurrentUser, language: str, sent: bool = False
) -> Response:
    """The next sentence. `sent` means that the learner comes from a recording, and not to start again."""
    check = placement.progress(db, user, language)
    sittings.require_free_to_practise(db, user.id, check.item.id)
    if sent and check.has_just_finished:
        return see_other(f"/check/{language}")
    sittings.require_free_to_practise(db, user.id, check.item.id)
    return render(request, "placement/sentence.html", language=language, check=check, sent=sent)
