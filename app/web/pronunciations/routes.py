"""Routes for a teacher's lexicon: proposed variants, accepted pronunciations and overrides."""

from collections.abc import Callable
from typing import Any
from urllib.parse import urlencode

from fastapi import APIRouter, Request, Response
from sqlalchemy.orm import Session

from app.core.errors import Invalid
from app.core.prompt import Prompt
from app.features.practice import model_voice
from app.features.pronunciations import decoding, overrides, proposals
from app.features.pronunciations.lexicon import TeacherLexicon
from app.features.pronunciations.typed import parse_phones, parse_word
from app.models.accounts import User
from app.web.lessons.dependencies import OwnItem
from app.web.shared.auth import Teacher
from app.web.shared.dependencies import Context, Database, FormLine, PathId, QueryLine, context_of
from app.web.shared.rendering import render, see_other
from engine.api.audio import PLAYBACK_TYPE
from engine.api.text import headwords_in

router = APIRouter(prefix="/teach")

_OVERVIEW_URL = "/teach/pronunciations"


def _overview(request: Request, db: Session, teacher: User, **extra: Any) -> Response:
    ctx = context_of(request)
    waiting = decoding.count_pending(db, ctx, teacher)
    teacher_lexicon = TeacherLexicon.of(db, ctx.variants, teacher)
    offers = proposals.list_proposals(db, teacher_lexicon)
    return render(
        request, "pronunciations/overview.html", book=teacher_lexicon, offers=offers, waiting=waiting, **extra
    )


def _word_page(request: Request, db: Session, teacher: User, word: str, **extra: Any) -> Response:
    teacher_lexicon = TeacherLexicon.of(db, context_of(request).variants, teacher)
    offers = proposals.list_proposals(db, teacher_lexicon, among=[word])
    return render(
        request, "pronunciations/word.html", book=teacher_lexicon, word=word, offers=offers, **extra
    )


def _apply_override(
    request: Request,
    db: Session,
    teacher: User,
    word: str,
    change: Callable[[], None],
    back: str,
    **extra: Any,
) -> Response:
    """Run `change` and redirect as `back` says. A validation error is shown on the word's page."""
    try:
        change()
    except Invalid as error:
        return _word_page(request, db, teacher, word, error=error, **extra)
    if back.isascii() and back.isdigit():
        return see_other(f"/teach/items/{back}?done=saved")
    return see_other(
        f"{_OVERVIEW_URL}?done=saved"
        if back == "all"
        else f"{_OVERVIEW_URL}/word?{urlencode({'word': word})}&done=saved"
    )


@router.get("/pronunciations")
def overview(request: Request, db: Database, teacher: Teacher) -> Response:
    return _overview(request, db, teacher)


@router.get("/pronunciations/word")
def word_page(request: Request, db: Database, teacher: Teacher, word: QueryLine = "") -> Response:
    try:
        headword = parse_word(word)
    except Invalid as error:
        return _overview(request, db, teacher, error=error, sought=word)
    return _word_page(request, db, teacher, headword)


@router.get("/pronunciations/voice")
def synthesise_pronunciation(
    ctx: Context, _teacher: Teacher, word: QueryLine = "", phones: QueryLine = ""
) -> Response:
    """Text-to-speech audio of a phone sequence, so that a teacher can judge it by ear."""
    prompt = Prompt(
        text=parse_word(word), language="en", phones=[list(parse_phones(phones, any_stress=True))]
    )
    return Response(model_voice.audio(ctx, prompt), media_type=PLAYBACK_TYPE)


@router.get("/items/{item_id}/proposals")
def item_proposals(request: Request, db: Database, ctx: Context, teacher: Teacher, item: OwnItem) -> Response:
    """An HTML fragment that the item's page polls until every recording has been decoded."""
    waiting = decoding.count_pending(db, ctx, teacher, item)
    teacher_lexicon = TeacherLexicon.of(db, ctx.variants, teacher)
    offers = (
        proposals.list_proposals(db, teacher_lexicon, among=headwords_in(item.text))
        if item.id in teacher_lexicon.texts
        else []
    )
    return render(request, "pronunciations/item.html", item=item, offers=offers, waiting=waiting)


@router.post("/pronunciations/accept")
def accept(
    request: Request,
    db: Database,
    ctx: Context,
    teacher: Teacher,
    word: FormLine = "",
    phones: FormLine = "",
    proposed: FormLine = "",
    back: FormLine = "",
) -> Response:
    word = parse_word(word)

    def change() -> None:
        edited = parse_phones(proposed) if proposed else None
        overrides.accept(db, ctx.jobs, teacher, word, parse_phones(phones), proposed=edited)

    return _apply_override(request, db, teacher, word, change, back, draft=phones, proposed=proposed)


@router.post("/pronunciations/reject")
def reject(
    request: Request,
    db: Database,
    ctx: Context,
    teacher: Teacher,
    word: FormLine = "",
    phones: FormLine = "",
    back: FormLine = "",
) -> Response:
    word = parse_word(word)
    return _apply_override(
        request,
        db,
        teacher,
        word,
        lambda: overrides.reject(db, ctx.jobs, teacher, word, parse_phones(phones)),
        back,
    )


@router.post("/pronunciations/remove")
def remove(
    request: Request, db: Database, ctx: Context, teacher: Teacher, word: FormLine = "", phones: FormLine = ""
) -> Response:
    word = parse_word(word)

    def change() -> None:
        overrides.remove(db, ctx.jobs, teacher, word, parse_phones(phones, any_stress=True))

    return _apply_override(request, db, teacher, word, change, "")


@router.post("/pronunciations/{decision_id}/withdraw")
def withdraw(
    request: Request, db: Database, ctx: Context, teacher: Teacher, decision_id: PathId, back: FormLine = ""
) -> Response:
    decision = overrides.get_override(db, teacher, decision_id)
    return _apply_override(
        request,
        db,
        teacher,
        decision.word,
        lambda: overrides.withdraw(db, ctx.jobs, teacher, decision),
        back,
    )
