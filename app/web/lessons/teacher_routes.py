"""Routes with which a teacher creates and edits lessons and their items."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from itertools import chain
from typing import Annotated, Any

from fastapi import APIRouter, Depends, Form, Request, Response

from app.core.errors import Invalid
from app.features.attempts import service as attempts
from app.features.classes import service as classes
from app.features.lessons import drafts, editing
from app.features.lessons import service as lessons
from app.features.lessons.readings import word_variants
from app.features.lessons.writing import split_highlights
from app.models.lessons import Item, Lesson
from app.web.lessons.dependencies import OwnItem, OwnLesson
from app.web.shared.auth import Teacher
from app.web.shared.confirmation import ask_first
from app.web.shared.dependencies import Context, Database, FormLine, FormText, PathId, QueryId, context_of
from app.web.shared.rendering import render, see_other
from engine.errors import Refusal

router = APIRouter(prefix="/teach")


def _lesson_form(
    title: FormLine = "", summary: FormLine = "", language: FormLine = "", other_language: FormLine = ""
) -> dict[str, str]:
    return {"title": title, "summary": summary, "language": other_language or language}


LessonForm = Annotated[dict[str, str], Depends(_lesson_form)]


def _lesson_page(request: Request, lesson: Lesson, **extra: Any) -> Response:
    guessed = {
        item.id: [
            word.text
            for word in word_variants(item.text, lesson.language, item.phones, item.prompt.amendments)
            if word.guessed
        ]
        for item in lesson.items
    }
    states = context_of(request).jobs.prepare_all(lesson.items)
    return render(
        request,
        "teach/lesson.html",
        lesson=lesson,
        guessed=guessed,
        states=states,
        marked=split_highlights,
        **extra,
    )


def _item_page(request: Request, item: Item, **extra: Any) -> Response:
    return render(
        request,
        "teach/item.html",
        item=item,
        words=word_variants(item.text, item.lesson.language, item.phones, item.prompt.amendments),
        following=lessons.next_item(item),
        state=context_of(request).jobs.prepare_all([item]).get(item.id),
        **extra,
    )


def _ask_about_loss(request: Request, loss: editing.EditLoss) -> None:
    parts = [
        f"{count} {name}{'s' * (count > 1)}"
        for count, name in ((loss.recordings, "recording"), (loss.marked_attempts, "marked example"))
        if count
    ]
    if loss.fixed_words:
        parts.append(f"the fixed reading of “{', '.join(loss.fixed_words)[:80]}”")
    if parts:
        ask_first(request, f"The words change, so this item loses {' and '.join(parts)}.", "Change the text")


@contextmanager
def _asking_about_timings(request: Request, items: Sequence[Item]) -> Iterator[None]:
    """Ask if the block clears the corrected timing of a recording that stays. Asking rolls it back."""
    timed = [example for item in items for example in item.examples if example.edges]
    yield
    if lost := sum(not example.edges for example in timed):
        question = f"This undoes the timing that was corrected in {lost} recording{'s' * (lost > 1)}."
        ask_first(request, question, "Save the change")


@router.get("")
def lesson_list(request: Request, db: Database, teacher: Teacher) -> Response:
    found = lessons.offered_to(db, teacher)
    return render(request, "teach/lessons.html", lessons=found, may_edit=lessons.may_edit)


@router.get("/new")
def new_lesson_page(request: Request, _teacher: Teacher) -> Response:
    return render(request, "teach/new.html", draft={"title": "", "summary": "", "language": "en"}, lines="")


@router.post("/new")
def create_lesson(
    request: Request,
    db: Database,
    ctx: Context,
    teacher: Teacher,
    draft: LessonForm,
    lines: FormText = "",
    item: Annotated[list[str] | None, Form()] = None,
    change: FormLine = "",
) -> Response:
    """Create a lesson from pasted `lines` or from a preview's items. With a `change`, only preview them."""
    page = partial(render, request, "teach/new.html", draft=draft, lines=lines, focus=None)
    language, max_words = draft["language"], ctx.settings.max_words
    texts = drafts.rearranged(item or [lines], change if item else "sentences", language)
    try:
        editing.check_size(len(texts))
        if item or change:
            page = partial(page, items=drafts.checked(texts, language, max_words))
        if change and texts:
            place = change.partition(" ")[2]
            return page(focus=int(place) if place.isdecimal() and len(place) < 5 else None)
        typed = "\n".join(texts) if item else lines
        lesson = editing.create_lesson(db, teacher, **draft, lines=typed, split=not item, max_words=max_words)
    except (Invalid, Refusal) as error:
        if item:
            page = partial(
                page, items=page.keywords.get("items") or [drafts.DraftItem(text) for text in texts]
            )
        return page(error=error)
    return see_other(f"/teach/lessons/{lesson.id}")


@router.get("/lessons/{lesson_id}")
def edit_lesson(request: Request, db: Database, teacher: Teacher, lesson: OwnLesson) -> Response:
    return _lesson_page(request, lesson, classes=classes.list_active(db, teacher))


@router.post("/lessons/{lesson_id}")
def update_lesson(request: Request, lesson: OwnLesson, draft: LessonForm) -> Response:
    try:
        with _asking_about_timings(request, lesson.items):
            editing.update_lesson(lesson, **draft)
    except (Invalid, Refusal) as error:
        return _lesson_page(request, lesson, error=error, draft=draft)
    return see_other(f"/teach/lessons/{lesson.id}?done=saved")


@router.post("/lessons/{lesson_id}/delete")
def delete_lesson(request: Request, db: Database, teacher: Teacher, lesson: OwnLesson) -> Response:
    try:
        editing.delete_lesson(db, teacher, lesson)
    except Invalid as error:
        return _lesson_page(request, lesson, error=error)
    return see_other("/teach?done=deleted")


@router.post("/lessons/{lesson_id}/copy")
def copy_lesson(db: Database, teacher: Teacher, lesson_id: PathId) -> Response:
    copy = editing.copy_lesson(db, teacher, lessons.get_offered(db, teacher, lesson_id))
    return see_other(f"/teach/lessons/{copy.id}?done=copied")


@router.get("/lessons/{lesson_id}/order")
def order_page(request: Request, lesson: OwnLesson) -> Response:
    return render(request, "teach/order.html", lesson=lesson)


@router.post("/lessons/{lesson_id}/order")
def reorder(request: Request, lesson: OwnLesson, item: Annotated[list[int], Form()]) -> Response:
    try:
        editing.reorder(lesson, item)
    except Invalid as error:
        return render(request, "teach/order.html", lesson=lesson, error=error)
    return see_other(f"/teach/lessons/{lesson.id}?done=saved")


@router.get("/lessons/{lesson_id}/record")
def record_page(request: Request, lesson: OwnLesson, item: QueryId = None) -> Response:
    """Record `item`, or else the first item with no reference. If there is none, say that all are done."""
    asked = (each for each in lesson.items if each.id == item)
    unrecorded = (each for each in lesson.items if not each.prompt.model)
    return render(request, "teach/record.html", lesson=lesson, item=next(chain(asked, unrecorded), None))


@router.post("/lessons/{lesson_id}/items")
def add_items(
    request: Request,
    ctx: Context,
    lesson: OwnLesson,
    lines: FormText = "",
    split: Annotated[bool, Form()] = False,
) -> Response:
    try:
        editing.add_items(lesson, lines, split=split, max_words=ctx.settings.max_words)
    except Invalid as error:
        return _lesson_page(request, lesson, error=error, lines=lines, split=split)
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
def change_text(request: Request, ctx: Context, item: OwnItem, text: FormLine = "") -> Response:
    try:
        with _asking_about_timings(request, [item]):
            _ask_about_loss(request, editing.change_text(item, text, max_words=ctx.settings.max_words))
    except Refusal as error:
        return _item_page(request, item, error=error, draft_text=text)
    return see_other(f"/teach/items/{item.id}?done=saved")


@router.post("/items/{item_id}/readings")
def fix_readings(
    request: Request,
    item: OwnItem,
    chosen: Annotated[list[str], Form()],
    own: Annotated[list[str], Form()],
    drop_copied: Annotated[bool, Form()] = False,
) -> Response:
    typed = [line.strip() or choice for choice, line in zip(chosen, own, strict=False)]
    try:
        with _asking_about_timings(request, [item]):
            editing.pin_pronunciations(item, typed)
    except (Invalid, Refusal) as error:
        return _item_page(request, item, error=error, draft_chosen=chosen, draft_own=own)
    if drop_copied:
        item.keep_amendments(())
    return see_other(f"/teach/items/{item.id}?done=saved")


@router.post("/items/{item_id}/delete")
def delete_item(request: Request, db: Database, teacher: Teacher, item: OwnItem) -> Response:
    try:
        editing.delete_item(db, teacher, item)
    except Invalid as error:
        return _item_page(request, item, error=error)
    return see_other(f"/teach/lessons/{item.lesson_id}?done=deleted")
