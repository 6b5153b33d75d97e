"""The home page and the learner's view of a lesson."""

from fastapi import APIRouter, Request, Response

from app.features.assignments import homework
from app.features.drills import daily
from app.features.lessons import service as lessons
from app.features.progress import history
from app.features.progress import service as progress
from app.features.review import answers
from app.models.prompt import Prompt
from app.web.shared.auth import CurrentUser, OptionalUser
from app.web.shared.dependencies import Context, Database, PathId
from app.web.shared.rendering import render, see_other

router = APIRouter()

_GUEST_PROMPT = Prompt(text="I think the weather is beautiful today.", language="en")


@router.get("/")
def home(request: Request, db: Database, ctx: Context, user: OptionalUser) -> Response:
    if user is None:
        if not ctx.settings.guests:
            return see_other("/sign-in")
        return render(request, "welcome.html", prompt=_GUEST_PROMPT)
    course = [lesson for lesson in lessons.list_for(db, user) if lesson.items]
    best = progress.best_scores(db, user)
    due_work = homework.due_work(db, user)
    due = {work.assignment.lesson_id for work in due_work}
    zone = ctx.settings.time_zone
    return render(
        request,
        "lessons/home.html",
        answers=answers.unread(db, user),
        due_work=due_work,
        daily=daily.of_today(db, user, zone),
        week=history.week(db, user, daily.today_in(zone), zone),
        course=course,
        best=best,
        learned_items=progress.learned_items(best),
        up_next=progress.up_next(db, user, [lesson for lesson in course if lesson.id not in due], best),
    )


@router.get("/lessons/{lesson_id}")
def lesson_page(request: Request, db: Database, user: CurrentUser, lesson_id: PathId) -> Response:
    lesson = lessons.get(db, lesson_id)
    best = progress.best_scores(db, user)
    return render(
        request,
        "lessons/lesson.html",
        lesson=lesson,
        best=best,
        up_next=progress.first_unlearned(lesson.items, best),
        editable=lessons.may_edit(user, lesson),
    )
