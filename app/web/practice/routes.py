"""Routes of the practice loop. They use POST, which keeps a guest's text out of URLs, history and logs."""

import base64
from dataclasses import dataclass
from typing import Annotated, Any

from fastapi import APIRouter, Depends, Form, Query, Request, Response, UploadFile

from app.core.database import release_connection
from app.core.errors import Invalid
from app.features.assignments import homework, sittings
from app.features.attempts import playback as playbacks
from app.features.attempts import service as attempts
from app.features.attempts.results import effective_result
from app.features.consent import service as consent
from app.features.inbox import service as inbox
from app.features.lessons import service as lessons
from app.features.practice import model_voice, prompts
from app.features.practice.feedback import WORDS_IN_A_BATCH, Feedback, build_feedback
from app.features.practice.pitch import model_pitch_paths
from app.features.references import service as references
from app.features.review import answers
from app.jobs.engine_jobs import EngineJobs
from app.jobs.model_voices import is_robotic
from app.models.accounts import User
from app.models.attempts import Attempt, RecordingSource
from app.web.practice.target import Target, UntestedTarget
from app.web.shared.audio import ranged_audio
from app.web.shared.auth import CurrentUser, UserOrGuest
from app.web.shared.dependencies import Context, Database, FormId, FormLine, PathId, QueryLine
from app.web.shared.rate_limits import MODEL_AUDIO_LIMIT, SCORING_LIMIT, limit_user
from app.web.shared.rendering import render, see_other
from engine.api.audio import PLAYBACK_TYPE
from engine.errors import Refusal

router = APIRouter()


def _own_text(
    request: Request, db: Database, ctx: Context, user: User | None, text: str, language: str
) -> Response:
    try:
        prompt = prompts.from_own_text(text, language, ctx.settings.max_words)
    except (Invalid, Refusal) as error:
        return render(request, "practice/type.html", error=error, text=text, language=language)
    last_score = attempts.last_score(db, user, text) if user else None
    return render(request, "practice/own_text.html", prompt=prompt, last_score=last_score)


@router.get("/practice")
def own_text_page(
    request: Request,
    db: Database,
    ctx: Context,
    user: UserOrGuest,
    text: QueryLine = "",
    language: QueryLine = "en",
) -> Response:
    if not text:
        return render(request, "practice/type.html", text="", language=language)
    return _own_text(request, db, ctx, user, text, language)


@router.post("/practice")
def posted_text_page(
    request: Request,
    db: Database,
    ctx: Context,
    user: UserOrGuest,
    text: FormLine = "",
    language: FormLine = "en",
) -> Response:
    return _own_text(request, db, ctx, user, text, language)


@router.post("/practice/word")
def word_dialog(request: Request, target: UntestedTarget) -> Response:
    return render(request, "practice/word.html", **vars(target))


@router.get("/items/{item_id}")
def item_page(request: Request, db: Database, ctx: Context, user: CurrentUser, item_id: PathId) -> Response:
    item = lessons.get_item(db, item_id)
    sittings.require_free_to_practise(db, user.id, item.id)
    if item.lesson.is_check and not user.teaches:
        return see_other(f"/check/{item.lesson.language}/read")
    if item.prompt.is_compared and not item.prompt.lacks_model_audio:
        ctx.jobs.prepare(item.prompt)
    return render(
        request,
        "practice/item.html",
        item=item,
        is_robotic=is_robotic(ctx.settings, item.prompt),
        following=lessons.next_item(item),
        last_score=attempts.last_score(db, user, item.text),
        task=homework.task_for(db, user, item.id),
    )


@router.post("/model/audio", dependencies=[MODEL_AUDIO_LIMIT])
def model_audio(ctx: Context, target: UntestedTarget, slow: Annotated[bool, Form()] = False) -> Response:
    return Response(model_voice.audio(ctx, target.prompt, slow=slow), media_type=PLAYBACK_TYPE)


@router.post("/model/words", dependencies=[MODEL_AUDIO_LIMIT])
def model_words(ctx: Context, target: UntestedTarget) -> list[dict[str, Any]]:
    """The start and end of each word and syllable in the model audio, and each word's pitch contour."""
    words = model_voice.assessment(ctx, target.prompt).words
    return [
        {
            "span": [word.start, word.end],
            "syllables": [[syllable.start, syllable.end] for syllable in word.syllables],
            "pitch": path,
        }
        for word, path in zip(words, model_pitch_paths(words, target.prompt.script()), strict=True)
    ]


@dataclass(frozen=True)
class _PreviousAttemptForm:
    """The previous attempt's score and first correction. The page sends them, as guests store nothing."""

    last_score: Annotated[int | None, Form(ge=0, le=100)] = None
    last_fix_kind: Annotated[str, Form()] = ""
    last_fix_word: Annotated[int, Form()] = -1


PreviousAttemptForm = Annotated[_PreviousAttemptForm, Depends()]


@router.post("/attempts")
def create_attempt(
    request: Request,
    db: Database,
    ctx: Context,
    user: CurrentUser,
    target: Target,
    last: PreviousAttemptForm,
    audio: UploadFile,
    client_id: Annotated[str, Form(pattern=r"^[\w-]{8,64}$")],
    step_id: FormId = None,
    source: Annotated[RecordingSource | None, Form()] = None,
) -> Response:
    limit_user(ctx, user)
    submitted = inbox.submit(
        ctx, user, target.prompt, audio.file.read(), client_id=client_id, step_id=step_id, source=source
    )
    attempt = submitted.attempt
    is_out_of_room = not attempt.has_audio and consent.keeps_audio(db, user)
    if attempt.is_held:
        is_handed_in = homework.is_handed_in(db, attempt)
        return render(
            request,
            "homework/held.html",
            attempt=attempt,
            is_handed_in=is_handed_in,
            is_out_of_room=is_out_of_room,
        )
    return render(
        request,
        "practice/feedback.html",
        feedback=_feedback_on(db, attempt),
        prompt=attempt.prompt,
        last=last,
        attempt=attempt,
        is_out_of_room=is_out_of_room,
        playback=submitted.playback and base64.b64encode(submitted.playback).decode(),
        task=homework.task_for(db, user, attempt.item_id) if attempt.item_id else None,
        word_alone=target.word is not None,
    )


@router.post("/guest-attempts", dependencies=[SCORING_LIMIT])
def create_guest_attempt(
    request: Request, ctx: Context, target: UntestedTarget, last: PreviousAttemptForm, audio: UploadFile
) -> Response:
    prompt = target.prompt
    result, _, playback = ctx.jobs.run(
        EngineJobs.attempt, audio.file.read(), prompt, with_accent_features=False
    )
    return render(
        request,
        "practice/feedback.html",
        feedback=build_feedback(prompt.text, prompt.language, result),
        prompt=prompt,
        last=last,
        attempt=None,
        playback=base64.b64encode(playback).decode(),
        word_alone=target.word is not None,
    )


def _feedback_on(db: Database, attempt: Attempt) -> Feedback:
    """The feedback view model, with the assignment's strictness and the teacher's review applied."""
    shown = effective_result(db, attempt)
    return build_feedback(
        attempt.text,
        attempt.language,
        shown.assessment,
        strictness=shown.strictness,
        overruled=shown.overruled,
        is_approved=shown.is_approved,
    )


@router.get("/attempts/{attempt_id}")
def attempt_page(request: Request, db: Database, user: CurrentUser, attempt_id: PathId) -> Response:
    attempt = attempts.get(db, user, attempt_id)
    item = references.markable_item(db, user, attempt)
    answers.mark_read(attempt, user)
    return render(
        request, "practice/attempt.html", attempt=attempt, feedback=_feedback_on(db, attempt), item=item
    )


@router.get("/attempts/{attempt_id}/advice")
def advice_batch(
    request: Request,
    db: Database,
    user: CurrentUser,
    attempt_id: PathId,
    start: Annotated[int, Query(ge=0)] = 0,
    audible: bool = False,
) -> Response:
    """The panels of a passage's words from `start` on. `audible` says that the page has the recording."""
    attempt = attempts.get(db, user, attempt_id)
    feedback = _feedback_on(db, attempt)
    return render(
        request,
        "practice/panels.html",
        feedback=feedback,
        shown_words=feedback.words[start : start + WORDS_IN_A_BATCH],
        prompt=attempt.prompt,
        own=attempt.learner_id == user.id,
        audible=audible,
        alone=False,
        prefix="",
        opened=None,
    )


@router.get("/attempts/{attempt_id}/audio")
def attempt_audio(
    request: Request, db: Database, ctx: Context, user: CurrentUser, attempt_id: PathId
) -> Response:
    attempt = attempts.get(db, user, attempt_id)
    release_connection(db)
    return ranged_audio(request, playbacks.audio_of(ctx, attempt))
