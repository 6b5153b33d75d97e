"""The import pages, and a lesson's export.

A preview stores nothing, not even the file. The browser sends it again with `confirmed`.
"""

from functools import partial

from fastapi import APIRouter, Request, Response

from app.core.errors import Invalid
from app.core.spreadsheets.table import read_pasted, read_table
from app.features.classes import service as classes
from app.features.imports import export, lessons, roster, roster_columns, sources
from app.features.lessons.writing import split_highlights
from app.web.classes.dependencies import TaughtClass
from app.web.classes.printing import cards_page
from app.web.imports.forms import ImportForm, fault_fields
from app.web.lessons.dependencies import OwnLesson
from app.web.shared.auth import Teacher
from app.web.shared.dependencies import Context, Database
from app.web.shared.download import attachment_response
from app.web.shared.rendering import render, see_other

router = APIRouter(prefix="/teach")


@router.get("/classes/{class_id}/roster")
def roster_page(request: Request, school_class: TaughtClass) -> Response:
    return render(request, "imports/roster.html", pasted="", school_class=school_class)


@router.post("/classes/{class_id}/roster")
def import_roster(
    request: Request, db: Database, teacher: Teacher, school_class: TaughtClass, form: ImportForm
) -> Response:
    page = partial(
        render,
        request,
        "imports/roster.html",
        pasted=form.pasted,
        school_class=school_class,
        labels=roster_columns.LABELS,
    )
    try:
        classes.require_not_archived(school_class)
        content = form.content()
        table = (
            read_pasted(form.pasted, roster_columns.COLUMNS, form.options)
            if content is None
            else read_table(content, roster_columns.COLUMNS, form.options)
        )
        page = partial(page, layout=table.layout)
        plan = roster.plan(
            db,
            table,
            teacher=teacher,
            school_class=school_class,
            chosen=form.chosen_accounts,
            may_enrol_anyone=teacher.is_admin,
        )
        page = partial(page, entries=plan.entries, ignored=table.ignored, notes=plan.notes)
        if not form.confirmed:
            return page()
        learners, cards = roster.store(db, plan.entries, teacher=teacher)
    except Invalid as error:
        return page(**fault_fields(error), status_code=422)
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
    page = partial(
        render,
        request,
        "imports/lessons.html",
        pasted=form.pasted,
        marked=split_highlights,
        labels=sources.LABELS,
    )
    limits = ctx.settings.limits
    try:
        content = form.content()
        source = (
            sources.from_pasted(form.pasted, form.options)
            if content is None
            else sources.from_file(content, most_bytes=limits.max_bytes, options=form.options)
        )
        page = partial(page, layout=source.table.layout)
        entries = lessons.plan(source, limits)
        if not form.confirmed:
            return page(entries=entries, ignored=source.table.ignored)
        created = lessons.store(db, teacher, entries, lessons.store_recordings(db, ctx, source, entries))
    except Invalid as error:
        return page(**fault_fields(error), status_code=422)
    ctx.jobs.prepare_all(item for lesson in created for item in lesson.items)
    return see_other(
        f"/teach/lessons/{created[0].id}?done=added" if len(created) == 1 else "/teach?done=added"
    )


@router.get("/lessons/{lesson_id}/export")
def export_lesson(db: Database, ctx: Context, teacher: Teacher, lesson: OwnLesson) -> Response:
    return attachment_response(export.export_lesson(db, ctx.store, teacher, lesson), lesson.title, "zip")
