"""The teacher's pages."""

from typing import Annotated, Any

from fastapi import APIRouter, Depends, Form, Request, Response

from app.accounts.access import Teacher
from app.errors import Invalid
from app.lessons import editing
from app.lessons import service as lessons
from app.lessons.access import OwnItem, OwnLesson
from app.lessons.models import Item, Lesson
from app.lessons.readings import readings_of
from app.practice import service as attempts
from app.web.dependencies import Database, Line, QueryId, ThisSchool, Verbatim, one_line, school_of
from app.web.pages import render, see_other
from engine.errors import Refusal

router = APIRouter(prefix="/teach")


def _draft(
    title: Line = "", summary: Line = "", language: Line = "", other_language: Line = ""
) -> dict[str, str]:
    return {"title": title, "summary": summary, "language": other_language or language}


Draft = Annotated[dict[str, str], Depends(_draft)]


def _lesson_page(request: Request, lesson: Lesson, **context: Any) -> Response:
    guessed = {
        item.id: [
            word.text
            for word in readings_of(item.text, lesson.language, item.phones, item.prompt.amendments)
            if word.guessed
        ]
        for item in lesson.items
    }
    states = school_of(request).preparations.ensure_all(lesson.items)
    return render(request, "teach/lesson.html", lesson=lesson, guessed=guessed, states=states, **context)


def _item_page(request: Request, item: Item, **context: Any) -> Response:
    return render(
        request,
        "teach/item.html",
        item=item,
        words=readings_of(item.text, item.lesson.language, item.phones, item.prompt.amendments),
        following=lessons.following(item),
        state=school_of(request).preparations.ensure_all([item]).get(item.id),
        **context,
    )


@router.get("")
def lesson_list(request: Request, db: Database, teacher: Teacher) -> Response:
    own = [lesson for lesson in lessons.list_all(db) if lessons.may_edit(teacher, lesson)]
    return render(request, "teach/lessons.html", lessons=own)


@router.get("/new")
def new_lesson_page(request: Request, _teacher: Teacher) -> Response:
    return render(request, "teach/new.html", draft={"title": "", "summary": "", "language": "en"})


@router.post("/new")
def create_lesson(request: Request, db: Database, teacher: Teacher, draft: Draft) -> Response:
    try:
        lesson = editing.create_lesson(db, teacher, **draft)
    except (Invalid, Refusal) as error:
        return render(request, "teach/new.html", error=error, draft=draft)
    return see_other(f"/teach/lessons/{lesson.id}")


@router.get("/lessons/{lesson_id}")
def edit_lesson(request: Request, lesson: OwnLesson) -> Response:
    return _lesson_page(request, lesson)


@router.post("/lessons/{lesson_id}")
def describe_lesson(request: Request, lesson: OwnLesson, draft: Draft) -> Response:
    try:
        editing.describe_lesson(lesson, **draft)
    except (Invalid, Refusal) as error:
        return _lesson_page(request, lesson, error=error, draft=draft)
    return see_other(f"/teach/lessons/{lesson.id}?done=saved")


@router.post("/lessons/{lesson_id}/delete")
def delete_lesson(db: Database, lesson: OwnLesson) -> Response:
    editing.delete_lesson(db, lesson)
    return see_other("/teach?done=deleted")


@router.post("/lessons/{lesson_id}/items")
def add_items(
    request: Request, db: Database, school: ThisSchool, lesson: OwnLesson, lines: Verbatim = ""
) -> Response:
    try:
        editing.add_items(
            db, lesson, [one_line(line) for line in lines.splitlines()], max_words=school.settings.max_words
        )
    except Invalid as error:
        return _lesson_page(request, lesson, error=error, lines=lines)
    return see_other(f"/teach/lessons/{lesson.id}?done=added")


@router.get("/items/{item_id}")
def edit_item(request: Request, item: OwnItem) -> Response:
    return _item_page(request, item)


@router.get("/items/{item_id}/attempts")
def item_attempts(
    request: Request, db: Database, teacher: Teacher, item: OwnItem, before: QueryId = None
) -> Response:
    page = attempts.page(db, teacher, item_id=item.id, before=before)
    return render(request, "teach/attempts.html", item=item, page=page)


@router.post("/items/{item_id}")
def change_text(request: Request, school: ThisSchool, item: OwnItem, text: Line = "") -> Response:
    try:
        editing.change_text(item, text, max_words=school.settings.max_words)
    except Refusal as error:
        return _item_page(request, item, error=error, draft_text=text)
    return see_other(f"/teach/items/{item.id}?done=saved")


@router.post("/items/{item_id}/readings")
def fix_readings(
    request: Request,
    item: OwnItem,
    chosen: Annotated[list[str], Form()],
    own: Annotated[list[str], Form()],
) -> Response:
    typed = [line.strip() or choice for choice, line in zip(chosen, own, strict=False)]
    try:
        editing.fix_readings(item, typed)
    except (Invalid, Refusal) as error:
        return _item_page(request, item, error=error, draft_chosen=chosen, draft_own=own)
    return see_other(f"/teach/items/{item.id}?done=saved")


@router.post("/items/{item_id}/delete")
def delete_item(db: Database, item: OwnItem) -> Response:
    editing.delete_item(db, item)
    return see_other(f"/teach/lessons/{item.lesson_id}?done=deleted")
