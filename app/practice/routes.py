"""The practice loop. Its requests are POSTs so that a guest's text is in no address, history or log."""

import base64
from dataclasses import dataclass
from typing import Annotated, Any

from fastapi import APIRouter, Depends, Form, Request, Response, UploadFile

from app.accounts.access import Anyone, Member, MemberOrGuest
from app.accounts.models import User
from app.errors import Invalid, SignInNeeded
from app.lessons import service as lessons
from app.lessons.prompt import Prompt
from app.practice import service as attempts
from app.practice.feedback import read_feedback
from app.practice.pitch import pitch_path
from app.references import service as references
from app.web.dependencies import Database, Line, OptionalId, QueryLine, RowId, ThisSchool
from app.web.pages import render, stored_audio
from engine.audio.playback import PLAYBACK_TYPE
from engine.errors import Refusal
from engine.text.languages import tidy_tag
from engine.text.phones import PHONES
from engine.text.reading import read_text

router = APIRouter()


def _asked(
    db: Database,
    user: MemberOrGuest,
    text: Line = "",
    language: Line = "en",
    item_id: OptionalId = None,
    attempt_id: OptionalId = None,
) -> Prompt:
    """The prompt that the page showed. If its item has since changed or gone, the shown text still counts."""
    if item_id or attempt_id:
        if user is None:
            raise SignInNeeded
        if attempt_id:
            return attempts.get(db, user, attempt_id).prompt
        item = lessons.find_item(db, item_id) if item_id else None
        if item and (item.text, item.lesson.language) == (text, language):
            return item.prompt
    return Prompt(text=text, language=tidy_tag(language))


Asked = Annotated[Prompt, Depends(_asked)]


def _own_text(
    request: Request, db: Database, school: ThisSchool, user: User | None, text: str, language: str
) -> Response:
    try:
        script = read_text(text, language=language, max_words=school.settings.max_words)
        if not script.has_sounds:
            raise Invalid("Our computer voice cannot read this. Ask a teacher to record it in a lesson.")
    except (Invalid, Refusal) as error:
        return render(request, "practice/type.html", error=error, text=text, language=language)
    prompt = Prompt(text=text, language=script.language)
    last_score = attempts.last_score(db, user, text) if user else None
    return render(request, "practice/own_text.html", prompt=prompt, last_score=last_score)


@router.get("/practice")
def own_text_page(
    request: Request,
    db: Database,
    school: ThisSchool,
    user: MemberOrGuest,
    text: QueryLine = "",
    language: QueryLine = "en",
) -> Response:
    if not text:
        return render(request, "practice/type.html", text="", language=language)
    return _own_text(request, db, school, user, text, language)


@router.post("/practice")
def posted_text_page(
    request: Request,
    db: Database,
    school: ThisSchool,
    user: MemberOrGuest,
    text: Line = "",
    language: Line = "en",
) -> Response:
    return _own_text(request, db, school, user, text, language)


@router.get("/items/{item_id}")
def item_page(request: Request, db: Database, school: ThisSchool, user: Member, item_id: RowId) -> Response:
    item = lessons.get_item(db, item_id)
    if item.prompt.is_compared and not item.prompt.lacks_a_voice:
        school.preparations.ensure(item.prompt)
    return render(
        request,
        "practice/item.html",
        item=item,
        following=lessons.following(item),
        last_score=attempts.last_score(db, user, item.text),
    )


@router.post("/model/audio")
def model_audio(school: ThisSchool, prompt: Asked, slow: Annotated[bool, Form()] = False) -> Response:
    return Response(school.voice.audio(prompt, slow=slow), media_type=PLAYBACK_TYPE)


@router.post("/model/words")
def model_words(school: ThisSchool, prompt: Asked) -> list[dict[str, Any]]:
    """Where each word and syllable lies in the model's audio, and its pitch line."""
    return [
        {
            "span": [word.start, word.end],
            "syllables": [[syllable.start, syllable.end] for syllable in word.syllables],
            "pitch": pitch_path(word),
        }
        for word in school.voice.assessment(prompt).words
    ]


@dataclass(frozen=True)
class _LastTry:
    """What the page remembers of the try before, as nothing of a guest's is kept here."""

    last_score: Annotated[int | None, Form(ge=0, le=100)] = None
    last_fix_kind: Annotated[str, Form()] = ""
    last_fix_word: Annotated[int, Form()] = -1


LastTry = Annotated[_LastTry, Depends()]


@router.post("/attempts")
def make_attempt(
    request: Request,
    db: Database,
    school: ThisSchool,
    user: Member,
    prompt: Asked,
    last: LastTry,
    audio: UploadFile,
    client_id: Annotated[str, Form(pattern=r"^[\w-]{8,64}$")],
) -> Response:
    attempt = attempts.submit(db, school, user, client_id=client_id, upload=audio.file.read(), prompt=prompt)
    feedback = read_feedback(attempt.text, attempt.language, attempts.assessment_of(attempt))
    return render(
        request,
        "practice/feedback.html",
        feedback=feedback,
        prompt=attempt.prompt,
        last=last,
        attempt=attempt,
    )


@router.post("/guest-attempts")
def make_guest_attempt(
    request: Request, school: ThisSchool, prompt: Asked, last: LastTry, audio: UploadFile
) -> Response:
    result, playback = school.scorer.assess_with_playback(audio.file.read(), prompt)
    return render(
        request,
        "practice/feedback.html",
        feedback=read_feedback(prompt.text, prompt.language, result),
        prompt=prompt,
        last=last,
        attempt=None,
        playback=base64.b64encode(playback).decode(),
    )


@router.get("/attempts/{attempt_id}")
def attempt_page(request: Request, db: Database, user: Member, attempt_id: RowId) -> Response:
    attempt = attempts.get(db, user, attempt_id)
    feedback = read_feedback(attempt.text, attempt.language, attempts.assessment_of(attempt))
    item = references.markable_item(db, user, attempt)
    return render(request, "practice/attempt.html", attempt=attempt, feedback=feedback, item=item)


@router.get("/attempts/{attempt_id}/audio")
def attempt_audio(db: Database, school: ThisSchool, user: Member, attempt_id: RowId) -> Response:
    return stored_audio(school.store.path(attempts.get(db, user, attempt_id).playback_key))


@router.get("/sounds")
def sounds_page(request: Request, _user: Anyone) -> Response:
    return render(request, "practice/sounds.html", phones=PHONES)
