"""The admin's pages for scores and the audit log."""

from typing import Annotated

from fastapi import APIRouter, Depends, Query, Request, Response

from app.features.admin import agreement, rescoring, search
from app.features.admin import service as people
from app.features.attempts import service as attempts
from app.features.classes import service as classes
from app.models import audit
from app.web.admin import policy_routes, user_routes
from app.web.shared.auth import CurrentUser, require_admin
from app.web.shared.dependencies import Context, Database, QueryId
from app.web.shared.rendering import render, see_other

router = APIRouter(prefix="/admin", dependencies=[Depends(require_admin)])
router.include_router(user_routes.router)
router.include_router(policy_routes.router)


@router.get("")
def all_attempts(
    request: Request,
    db: Database,
    ctx: Context,
    admin: CurrentUser,
    filters: Annotated[search.AttemptFilters, Query()],
) -> Response:
    return render(
        request,
        "admin/attempts.html",
        filters=filters,
        learner=people.get_user(db, filters.learner) if filters.learner else None,
        page=attempts.page(db, admin, *filters.conditions(ctx.settings.time_zone), before=filters.before),
        classes={
            school_class.id: school_class.name for school_class, _ in classes.list_with_sizes(db, admin)
        },
        lessons=search.lesson_titles(db),
        models={version.name: version.name for version in rescoring.versions(db)},
    )


@router.get("/agreement")
def agreement_page(request: Request, db: Database, ctx: Context) -> Response:
    return render(request, "admin/agreement.html", report=agreement.report(db, ctx.settings.time_zone))


@router.get("/rescoring")
def rescoring_page(request: Request, db: Database, ctx: Context) -> Response:
    return render(
        request,
        "admin/rescoring.html",
        model_version=ctx.model_version,
        versions=rescoring.versions(db),
        runs=rescoring.runs(db),
    )


@router.post("/rescoring")
def start_rescoring(db: Database, ctx: Context, admin: CurrentUser) -> Response:
    rescoring.start(db, ctx, admin)
    return see_other("/admin/rescoring")


@router.post("/rescoring/stop")
def stop_rescoring(db: Database, admin: CurrentUser) -> Response:
    rescoring.stop(db, admin)
    return see_other("/admin/rescoring")


@router.get("/log")
def audit_log(
    request: Request,
    db: Database,
    action: audit.Action | None = None,
    person: QueryId = None,
    before: QueryId = None,
) -> Response:
    subject = people.get_user(db, person) if person else None
    entries, older = audit.page(db, action=action, person=subject, before=before)
    return render(request, "admin/log.html", entries=entries, older=older, action=action, person=subject)
