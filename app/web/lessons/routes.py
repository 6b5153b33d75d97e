"""The home page, the course and the learner's view of a lesson."""

from typing import Annotated

from fastapi import APIRouter, Form, Request, Response

from app.core.errors import Forbidden
from app.core.prompt import Prompt
from app.features.assignments import own_work, sittings
from app.features.drills import daily
from app.features.lessons import service as lessons
from app.features.placement import outline
from app.features.placement import service as placement
from app.features.placement.plan import track_of
from app.features.progress import daily_goal, history
from app.features.progress import service as progress
from app.features.review import answers
from app.web.shared.auth import CurrentUser, OptionalUser
from app.web.shared.dependencies import Context, Database, PathId, QueryLine
from app.web.shared.rendering import render, see_other
from engine.api.course import Track, course_of

router = APIRouter()

_GUEST_PROMPT = Prompt(text="I think the weather is beautiful today.", language="en")


@router.get("/")
def home(request: Request, db: Database, ctx: Context, user: OptionalUser) -> Response:
    if user is None:
        if not ctx.settings.guests:
            return see_other("/sign-in")
        return render(request, "welcome.html", prompt=_GUEST_PROMPT)
    best = progress.best_scores(db, user)
    standing = placement.standing(db, user, user.learning_language)
    own, coming = outline.at_home(db, user, standing, best)
    assigned = own_work.of_learner(db, user)
    due_work = [work for work in assigned if work.is_due]
    closed = sittings.closed_lessons(db, user.id)
    due = closed | {work.assignment.lesson_id for work in due_work}
    zone = ctx.settings.time_zone
    week = history.week(db, user, daily.today_in(zone), zone)
    return render(
        request,
        "lessons/home.html",
        answers=answers.unread(db, user),
        own_work=assigned,
        due_work=due_work,
        daily=daily.of_today(db, user, zone),
        week=week.practised,
        done_today=week.scored_today,
        goals=daily_goal.CHOICES,
        has_check=placement.has_check(user.learning_language),
        standing=standing,
        own=[card for card in own if card.lesson.id not in closed],
        coming=coming,
        best=best,
        up_next=outline.up_next(db, user, coming + own if standing else own + coming, best, due),
    )


@router.post("/daily-goal")
def choose_daily_goal(user: CurrentUser, recordings: Annotated[int, Form()]) -> Response:
    daily_goal.choose(user, recordings)
    return see_other("/?done=saved")


@router.get("/lessons")
def course_page(request: Request, db: Database, user: CurrentUser, track: Track | None = None) -> Response:
    language, track = user.learning_language, track or track_of(user)
    standing = placement.standing(db, user, language)
    return render(
        request,
        "lessons/course.html",
        track=track,
        has_tracks=any(lesson.track for lesson in course_of(language)),
        own_level=(standing and standing.level) or 1,
        levels=outline.by_level(db, language, track, progress.best_scores(db, user)),
    )


@router.get("/lessons/for-sound")
def lesson_for_sound(
    db: Database,
    _user: CurrentUser,
    language: QueryLine = "en",
    phone: QueryLine = "",
    heard: str | None = None,
    final: bool = False,
) -> Response:
    """Lead to the best lesson for a pattern, or to the course if the school has none."""
    lesson = lessons.for_sound(db, language, phone, heard, "final" if final else None)
    return see_other(f"/lessons/{lesson.id}" if lesson else "/lessons")


@router.get("/lessons/{lesson_id}")
def lesson_page(request: Request, db: Database, user: CurrentUser, lesson_id: PathId) -> Response:
    lesson = lessons.get(db, lesson_id)
    work = own_work.of_lesson(db, user, lesson.id)
    if lesson.id in sittings.closed_lessons(db, user.id):
        if work is None:
            raise Forbidden("This lesson is kept for a test.")
        return see_other(f"/assignments/{work.assignment.id}")
    if lesson.is_check and not user.teaches:
        return see_other(f"/check/{lesson.language}")
    best = progress.best_scores(db, user)
    return render(
        request,
        "lessons/lesson.html",
        lesson=lesson,
        work=work,
        best=best,
        up_next=progress.first_unlearned(lesson.items, best),
        editable=lessons.may_edit(user, lesson),
    )
