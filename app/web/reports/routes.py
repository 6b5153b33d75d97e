"""A learner's printed report, and the admin's comparison of classes and terms."""

from typing import Annotated, Any, Literal

from fastapi import APIRouter, Depends, Query, Request, Response

from app.core.errors import Invalid
from app.core.spreadsheets.writing import as_csv, as_xlsx
from app.features.reports import comparison, learner_report, periods
from app.features.reports.periods import Period
from app.models import audit
from app.models.accounts import User
from app.models.base import LARGEST_ID
from app.models.classes import SchoolClass
from app.web.classes.dependencies import Pupil, TaughtClass
from app.web.shared.auth import CurrentUser, Teacher, require_admin
from app.web.shared.dependencies import Context, Database, FormLine, PathId, QueryId
from app.web.shared.download import attachment_response
from app.web.shared.rendering import render, see_other

router = APIRouter()
_admin_router = APIRouter(prefix="/admin", dependencies=[Depends(require_admin)])


def _period(db: Database, ctx: Context, term: QueryId = None) -> Period:
    return periods.choose(periods.terms(db), term, ctx.settings.time_zone)


ChosenPeriod = Annotated[Period, Depends(_period)]


def _compared_periods(
    db: Database, period: ChosenPeriod, against: Annotated[int | None, Query(ge=0, le=LARGEST_ID)] = None
) -> list[Period]:
    """The chosen period and the term `against`, by default the one before. 0 is none."""
    if against == 0:
        return [period]
    known = periods.terms(db)
    other = periods.choose(known, against, period.zone) if against else periods.before(known, period)
    return [period, other] if other and other != period else [period]


ComparedPeriods = Annotated[list[Period], Depends(_compared_periods)]


def _report_page(
    request: Request,
    db: Database,
    viewer: User,
    learner: User,
    period: Period,
    school_class: SchoolClass | None,
) -> Response:
    report = learner_report.build(db, viewer, learner, period, school_class)
    return render(
        request, "reports/learner.html", report=report, school_class=school_class, terms=periods.terms(db)
    )


@router.get("/report")
def own_report(request: Request, db: Database, user: CurrentUser, period: ChosenPeriod) -> Response:
    return _report_page(request, db, user, user, period, None)


@router.get("/teach/classes/{class_id}/learners/{learner_id}/report")
def pupil_report(
    request: Request,
    db: Database,
    teacher: Teacher,
    school_class: TaughtClass,
    pupil: Pupil,
    period: ChosenPeriod,
) -> Response:
    return _report_page(request, db, teacher, pupil, period, school_class)


@_admin_router.get("/classes")
def comparison_page(request: Request, db: Database, compared: ComparedPeriods) -> Response:
    return render(
        request,
        "admin/classes.html",
        terms=periods.terms(db),
        periods=compared,
        rows=comparison.compare(db, compared),
        recent_days=periods.RECENT_DAYS,
    )


@_admin_router.get("/classes.{kind}")
def export_comparison(
    db: Database, admin: CurrentUser, compared: ComparedPeriods, kind: Literal["csv", "xlsx"]
) -> Response:
    sheet = comparison.as_sheet(comparison.compare(db, compared), compared)
    audit.record(db, admin, audit.Action.export, f"The comparison of classes as {kind.upper()}")
    return attachment_response(as_csv(sheet) if kind == "csv" else as_xlsx([sheet]), "Classes", kind)


def _terms_page(request: Request, db: Database, **extra: Any) -> Response:
    return render(
        request, "admin/terms.html", terms=periods.terms(db), longest_name=periods.MAX_NAME_LENGTH, **extra
    )


@_admin_router.get("/terms")
def term_list(request: Request, db: Database) -> Response:
    return _terms_page(request, db, typed={})


@_admin_router.post("/terms")
def add_term(
    request: Request, db: Database, name: FormLine = "", first_day: FormLine = "", last_day: FormLine = ""
) -> Response:
    try:
        periods.add_term(db, name, first_day, last_day)
    except Invalid as error:
        typed = {"name": name, "first_day": first_day, "last_day": last_day}
        return _terms_page(request, db, error=error, typed=typed)
    return see_other("/admin/terms?done=added")


@_admin_router.post("/terms/{term_id}/delete")
def delete_term(db: Database, term_id: PathId) -> Response:
    periods.delete_term(db, term_id)
    return see_other("/admin/terms?done=deleted")


router.include_router(_admin_router)
