"""The review queue, one attempt's review, and a learner's request for one."""

from dataclasses import dataclass
from typing import Annotated, Literal

from fastapi import APIRouter, Depends, Form, Request, Response, UploadFile
from fastapi.responses import JSONResponse

from app.features.attempts import service as attempts
from app.features.attempts.results import assessment_of, strictness_of
from app.features.classes import service as classes
from app.features.references import service as references
from app.features.review import answers, queue
from app.features.review import service as reviews
from app.jobs.engine_jobs import EngineJobs
from app.models.attempts import Attempt
from app.models.classes import SchoolClass
from app.web.shared.audio import audio_response
from app.web.shared.auth import CurrentUser, Teacher
from app.web.shared.dependencies import Context, Database, FormLine, PathId, QueryId
from app.web.shared.rendering import render, see_other
from engine.result import Verdict

router = APIRouter()


def _reviewable_attempt(db: Database, teacher: Teacher, attempt_id: PathId) -> Attempt:
    return reviews.get(db, teacher, attempt_id)


def _chosen_class(db: Database, teacher: Teacher, class_id: QueryId = None) -> SchoolClass | None:
    return None if class_id is None else classes.get_taught(db, teacher, class_id)


ReviewableAttempt = Annotated[Attempt, Depends(_reviewable_attempt)]
ChosenClass = Annotated[SchoolClass | None, Depends(_chosen_class)]


@dataclass(frozen=True)
class _ReviewForm:
    result_id: Annotated[int, Form()]
    verdict: Annotated[list[Verdict] | None, Form()] = None
    score: Annotated[int | None, Form(ge=0, le=100)] = None
    comment: Annotated[str, Form()] = ""
    audio: UploadFile | None = None
    drop_spoken: Annotated[bool, Form()] = False
    mark: Annotated[Literal["good", "poor", "none"] | None, Form()] = None
    stay: Annotated[bool, Form()] = False


def _review_url(attempt: Attempt | None, school_class: SchoolClass | None, done: str | None = None) -> str:
    """The URL of an attempt's review page, or of the queue, keeping the class filter."""
    parts = [f"class_id={school_class.id}" if school_class else "", f"done={done}" if done else ""]
    return f"/review{f'/{attempt.id}' if attempt else ''}?{'&'.join(filter(None, parts))}".rstrip("?")


@router.get("/review")
def queue_page(request: Request, db: Database, teacher: Teacher, school_class: ChosenClass) -> Response:
    return render(
        request,
        "review/queue.html",
        queue=queue.pending_reviews(db, teacher, class_id=school_class.id if school_class else None),
        days=queue.RECENT_DAYS,
        classes=classes.list_active(db, teacher),
        school_class=school_class,
        address=lambda attempt: _review_url(attempt, school_class),
    )


@router.get("/review/{attempt_id}")
def review_page(
    request: Request, db: Database, teacher: Teacher, attempt: ReviewableAttempt, school_class: ChosenClass
) -> Response:
    waiting = queue.pending_reviews(db, teacher, class_id=school_class.id if school_class else None)
    return render(
        request,
        "review/attempt.html",
        attempt=attempt,
        result=assessment_of(attempt),
        verdicts=reviews.effective_verdicts(attempt, attempt.results[-1]),
        strictness=strictness_of(db, attempt.id),
        item=references.markable_item(db, teacher, attempt),
        queue=waiting,
        following=waiting.after(attempt),
        longest_comment=reviews.MAX_COMMENT_LENGTH,
        address=lambda attempt: _review_url(attempt, school_class),
    )


@router.post("/review/{attempt_id}")
def review_attempt(
    request: Request,
    db: Database,
    ctx: Context,
    teacher: Teacher,
    attempt: ReviewableAttempt,
    school_class: ChosenClass,
    form: Annotated[_ReviewForm, Depends()],
) -> Response:
    following = queue.pending_reviews(db, teacher, class_id=school_class.id if school_class else None).after(
        attempt
    )
    spoken = form.audio.file.read() if form.audio else b""
    review = reviews.ReviewInput(
        result_id=form.result_id,
        score=form.score,
        verdicts=form.verdict or (),
        comment="\n".join(form.comment.replace("\0", " ").strip().splitlines()),
        spoken=ctx.scoring.run(EngineJobs.playback, spoken) if spoken else None,
        keeps_spoken=not form.drop_spoken,
    )
    if form.mark:
        references.mark(
            db, ctx, teacher, attempt, is_good=None if form.mark == "none" else form.mark == "good"
        )
    reviews.record(db, ctx, teacher, attempt, review)
    destination = _review_url(attempt if form.stay else following, school_class, "saved")
    # The page submits with fetch, so that a validation error does not lose the audio comment.
    return (
        JSONResponse(destination)
        if "application/json" in request.headers.get("accept", "")
        else see_other(destination)
    )


@router.post("/review/{attempt_id}/withdraw")
def withdraw_review(db: Database, ctx: Context, teacher: Teacher, attempt: ReviewableAttempt) -> Response:
    reviews.withdraw(db, ctx, teacher, attempt)
    return see_other(_review_url(attempt, None, "deleted"))


@router.post("/attempts/{attempt_id}/second-look")
def ask_for_second_look(
    db: Database, user: CurrentUser, attempt_id: PathId, question: FormLine = ""
) -> Response:
    answers.request_review(db, user, attempts.get(db, user, attempt_id), question)
    return see_other(f"/attempts/{attempt_id}#second-look")


@router.get("/attempts/{attempt_id}/comment")
def spoken_comment(request: Request, db: Database, user: CurrentUser, attempt_id: PathId) -> Response:
    review = attempts.get(db, user, attempt_id).review
    return audio_response(request, review.spoken_key if review else None)
