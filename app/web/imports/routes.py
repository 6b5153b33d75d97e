"""The import pages, and a lesson's export.

A preview stores nothing, not even the file. The browser sends it again with `confirmed`.
"""

from dataclasses import dataclass
from functools import partial
from typing import Annotated

from fastapi import APIRouter, Depends, Form, Request, Response, UploadFile

from app.core.errors import Invalid
from app.core.spreadsheets.table import read_pasted, read_table
from app.features.classes import service as classes
from app.features.imports import export, lessons, roster, sources
from app.features.lessons.writing import split_highlights
from app.web.classes.dependencies import TaughtClass
from app.web.classes.printing import cards_page
from app.web.lessons.dependencies import OwnLesson
from app.web.shared.auth import Teacher
from app.web.shared.dependencies import Context, Database, FormText
from app.web.shared.download import attachment_response
from app.web.shared.rendering import render, see_other

router = APIRouter(prefix="/teach")


@dataclass(frozen=True)
class _ImportForm:
    file: UploadFile | None = None
    pasted: FormText = ""
    confirmed: Annotated[bool, Form()] = False

    def content(self) -> bytes | None:
        """The uploaded file's bytes, or None if rows were pasted instead."""
        if self.file and self.file.filename:
            if self.pasted.strip():
                raise Invalid("Choose a file or paste the rows, but not both.")
            return self.file.file.read()
        if not self.pasted.strip():
            raise Invalid("Choose a file, or paste the rows.")
        return None


ImportForm = Annotated[_ImportForm, Depends()]


@router.get("/classes/{class_id}/roster")
def roster_page(request: Request, school_class: TaughtClass) -> Response:
    return render(request, "imports/roster.html", pasted="", school_class=school_class)


@router.post("/classes/{class_id}/roster")
def import_roster(
    request: Request, db: Database, teacher: Teacher, school_class: TaughtClass, form: ImportForm
) -> Response:
    page = partial(render, request, "imports/roster.html", pasted=form.pasted, school_class=school_class)
    try:
        classes.require_not_archived(school_class)
        content = form.content()
        table = (
            read_pasted(form.pasted, roster.COLUMNS)
            if content is None
            else read_table(content, roster.COLUMNS)
        )
        entries = roster.plan(db, table, teacher=teacher, school_class=school_class)
        if not form.confirmed:
            return page(entries=entries, ignored=table.ignored)
        learners, cards = roster.store(db, entries, teacher=teacher)
    except Invalid as error:
        return page(fault=error, status_code=422)
    classes.enrol(db, school_class, *learners)
    if not cards:
        return see_other(f"/teach/classes/{school_class.id}/learners?done=added")
    return cards_page(request, school_class, cards)


@router.get("/import")
def lessons_page(request: Request, _teacher: Teacher) -> Response:
    return render(request, "imports/lessons.html", pasted="")


@router.post("/import")
def import_lessons(
    request: Request, db: Database, ctx: Context, teacher: Teacher, form: ImportForm
) -> Response:
    page = partial(render, request, "imports/lessons.html", pasted=form.pasted, marked=split_highlights)
    limits = ctx.settings.limits
    try:
        content = form.content()
        source = (
            sources.from_pasted(form.pasted)
            if content is None
            else sources.from_file(content, most_bytes=limits.max_bytes)
        )
        entries = lessons.plan(source, limits)
        if not form.confirmed:
            return page(entries=entries, ignored=source.table.ignored)
        created = lessons.store(db, teacher, entries, lessons.store_recordings(db, ctx, source, entries))
    except Invalid as error:
        return page(fault=error, status_code=422)
    ctx.preparations.ensure_all(item for lesson in created for item in lesson.items)
    return see_other(
        f"/teach/lessons/{created[0].id}?done=added" if len(created) == 1 else "/teach?done=added"
    )


@router.get("/lessons/{lesson_id}/export")
def export_lesson(db: Database, ctx: Context, teacher: Teacher, lesson: OwnLesson) -> Response:
    return attachment_response(export.export_lesson(db, ctx.store, teacher, lesson), lesson.title, "zip")
