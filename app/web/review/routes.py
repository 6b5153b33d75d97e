"""The review queue, one attempt's review, and a learner's request for one."""

from dataclasses import dataclass
from typing import Annotated, Literal
from zoneinfo import ZoneInfo

from fastapi import APIRouter, Depends, Form, Request, Response, UploadFile
from fastapi.responses import JSONResponse

from app.core.errors import Invalid
from app.core.translation import N_
from app.features.assignments import measures, standing
from app.features.attempts import service as attempts
from app.features.attempts.results import assessment_of, strictness_of
from app.features.classes import service as classes
from app.features.references import service as references
from app.features.review import answers, queue
from app.features.review import service as reviews
from app.jobs.engine_jobs import EngineJobs
from app.models.accounts import User
from app.models.attempts import Attempt
from app.web.review.lists import ChosenClass, Origin, ReviewList, of_queue
from app.web.shared.audio import audio_response
from app.web.shared.auth import CurrentUser, Teacher
from app.web.shared.dependencies import Context, Database, FormLine, FormText, PathId, context_of
from app.web.shared.rendering import render, see_other
from app.web.shared.stale_forms import FormState, require_unchanged
from engine.result import Verdict

router = APIRouter()


def _reviewable_attempt(db: Database, teacher: Teacher, attempt_id: PathId) -> Attempt:
    return reviews.get(db, teacher, attempt_id)


ReviewableAttempt = Annotated[Attempt, Depends(_reviewable_attempt)]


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
    seen: FormText = ""


def _state(attempt: Attempt, zone: ZoneInfo) -> FormState:
    """What a review page opened earlier must not overwrite. Rescoring leaves it as it is."""
    review, saved = attempt.review, None
    if review:
        name = f"{review.reviewer.name}, " if review.reviewer else ""
        saved = f"{name}{review.reviewed_at.astimezone(zone):%Y-%m-%d %H:%M:%S}"
    return {
        N_("Reviewed by"): saved,
        N_("Score"): attempt.teacher_score,
        N_("Words"): reviews.describe_verdicts(attempt),
        N_("Comment"): review.comment if review else None,
        N_("Spoken comment"): N_("Recorded") if review and review.spoken_key else None,
    }


def _require_as_seen(db: Database, ctx: Context, teacher: User, attempt: Attempt, seen: str) -> None:
    def read_state() -> FormState:
        db.expire(attempt, ["review"])  # There may have been none before the lock.
        return _state(attempts.get(db, teacher, attempt.id), ctx.settings.time_zone)

    require_unchanged(db, seen, read_state)


def _page(
    request: Request,
    db: Database,
    teacher: User,
    attempt: Attempt,
    origin: ReviewList,
    draft: _ReviewForm | None = None,
    error: Invalid | None = None,
) -> Response:
    verdicts = reviews.effective_verdicts(attempt, attempt.results[-1])
    if draft and draft.verdict and len(draft.verdict) == len(verdicts):
        verdicts = draft.verdict
    return render(
        request,
        "review/attempt.html",
        error=error,
        attempt=attempt,
        draft=draft,
        state=_state(attempt, context_of(request).settings.time_zone),
        result=assessment_of(attempt),
        verdicts=verdicts,
        counts=measures.reading_counts(attempt),
        standing=standing.of_attempt(db, teacher, attempt),
        strictness=strictness_of(db, attempt.id),
        item=references.markable_item(db, teacher, attempt),
        origin=origin,
        following=origin.after(attempt),
        longest_comment=reviews.MAX_COMMENT_LENGTH,
    )


@router.get("/review")
def queue_page(request: Request, db: Database, teacher: Teacher, school_class: ChosenClass) -> Response:
    return render(
        request,
        "review/queue.html",
        queue=queue.pending_reviews(db, teacher, class_id=school_class.id if school_class else None),
        days=queue.RECENT_DAYS,
        classes=classes.list_active(db, teacher),
        school_class=school_class,
        address=of_queue(db, teacher, school_class).address,
    )


@router.get("/review/{attempt_id}")
def review_page(
    request: Request, db: Database, teacher: Teacher, attempt: ReviewableAttempt, origin: Origin
) -> Response:
    return _page(request, db, teacher, attempt, origin)


@router.post("/review/{attempt_id}")
def review_attempt(
    request: Request,
    db: Database,
    ctx: Context,
    teacher: Teacher,
    attempt: ReviewableAttempt,
    origin: Origin,
    form: Annotated[_ReviewForm, Depends()],
) -> Response:
    # The page submits with fetch, so that a refusal does not lose the audio comment.
    is_script = "application/json" in request.headers.get("accept", "")
    following, is_new_score = origin.after(attempt), form.score != attempt.score
    spoken = form.audio.file.read() if form.audio else b""
    review = reviews.ReviewInput(
        result_id=form.result_id,
        score=form.score,
        verdicts=form.verdict or (),
        comment="\n".join(form.comment.replace("\0", " ").strip().splitlines()),
        spoken=ctx.jobs.run(EngineJobs.playback, spoken) if spoken else None,
        keeps_spoken=not form.drop_spoken,
    )
    try:
        if form.mark:
            is_good = None if form.mark == "none" else form.mark == "good"
            references.mark(db, ctx, teacher, attempt, is_good=is_good)
        _require_as_seen(db, ctx, teacher, attempt, form.seen)
        reviews.record(db, ctx, teacher, attempt, review)
    except Invalid as error:
        if is_script:
            raise
        db.rollback()
        return _page(request, db, teacher, reviews.get(db, teacher, attempt.id), origin, form, error)
    if is_new_score and standing.of_attempt(db, teacher, attempt).outranked:
        destination = origin.address(attempt.id, done="outranked")  # "Saved" alone would mislead.
    else:
        destination = origin.address(attempt.id if form.stay else following, done="saved")
    return JSONResponse(destination) if is_script else see_other(destination)


@router.post("/review/{attempt_id}/withdraw")
def withdraw_review(
    request: Request,
    db: Database,
    ctx: Context,
    teacher: Teacher,
    attempt: ReviewableAttempt,
    origin: Origin,
    seen: FormText = "",
) -> Response:
    try:
        _require_as_seen(db, ctx, teacher, attempt, seen)
    except Invalid as error:
        return _page(request, db, teacher, attempt, origin, error=error)
    reviews.withdraw(db, ctx, teacher, attempt)
    return see_other(origin.address(attempt.id, done="deleted"))


@router.post("/review/{attempt_id}/count")
def count_attempt(db: Database, teacher: Teacher, attempt: ReviewableAttempt, origin: Origin) -> Response:
    reviews.count_in_test(db, teacher, attempt)
    return see_other(origin.address(attempt.id, done="saved"))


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
