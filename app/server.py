"""The web application, put together."""

import mimetypes
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from importlib.metadata import version
from typing import Any, cast

from anyio import to_thread
from fastapi import APIRouter, Depends, FastAPI
from fastapi.staticfiles import StaticFiles
from starlette.types import ASGIApp
from uvicorn.middleware.proxy_headers import ProxyHeadersMiddleware

from app.core.resources import STATIC
from app.jobs.context import AppContext
from app.jobs.fair_queue import OVERBOOKING
from app.web.accent import routes as accent
from app.web.accounts import routes as accounts
from app.web.admin import routes as admin
from app.web.api import routes as api
from app.web.assignments import learner_routes as homework
from app.web.assignments import routes as assignments
from app.web.azure import routes as azure
from app.web.classes import routes as classes
from app.web.details import routes as details
from app.web.drills import routes as drills
from app.web.imports import routes as imports
from app.web.install import routes as install
from app.web.lessons import routes as lessons
from app.web.lessons import teacher_routes as teaching
from app.web.lti import platform_routes as lti_platforms
from app.web.lti import routes as lti
from app.web.middleware.body_limit import BodyLimitMiddleware, keep_uploads_in_memory
from app.web.middleware.callers import CallerMiddleware
from app.web.middleware.cross_origin import CrossOriginMiddleware
from app.web.middleware.disk_reserve import DiskReserveMiddleware
from app.web.middleware.request_logging import RequestLoggingMiddleware
from app.web.middleware.security_headers import SecurityHeadersMiddleware
from app.web.middleware.submissions import SubmissionMiddleware
from app.web.operations import routes as operations
from app.web.placement import routes as placement
from app.web.practice import routes as practice
from app.web.privacy import routes as privacy
from app.web.progress import routes as progress
from app.web.pronunciations import routes as pronunciations
from app.web.references import routes as references
from app.web.reports import routes as reports
from app.web.review import routes as review
from app.web.shared import error_handlers
from app.web.shared.csrf import verify_csrf_token
from app.web.shared.idempotency import answer_repeats
from app.web.shared.language import use_language
from app.web.sounds import routes as sounds
from app.web.sso import routes as sso
from app.web.translation import routes as translation

_FEATURES = (
    practice,  # Routes are tried in order, and these are asked for most.
    accent,
    accounts,
    admin,
    assignments,
    classes,
    details,
    drills,
    homework,
    imports,
    install,
    lessons,
    lti,
    placement,
    privacy,
    progress,
    pronunciations,
    references,
    reports,
    review,
    sounds,
    sso,
    teaching,
    translation,
)
_THREADS_FOR_PAGES = 20
_STATIC_TYPES = {".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}
"""Python would take these from Windows's registry, where they may be wrong. Browsers then refuse the file."""


class _App(FastAPI):
    def build_middleware_stack(self) -> ASGIApp:
        """These lie outside Starlette's own handler, so that the answer to a crash has their headers too."""
        proxies = self.state.ctx.settings.trusted_proxies
        with_cors = CrossOriginMiddleware(super().build_middleware_stack(), self.state.ctx.settings.origins)
        inner = RequestLoggingMiddleware(SecurityHeadersMiddleware(with_cors))
        return cast(ASGIApp, ProxyHeadersMiddleware(cast(Any, inner), trusted_hosts=proxies))


def create_app(ctx: AppContext) -> FastAPI:
    app = create_monitor(ctx)
    pages = APIRouter(
        dependencies=[Depends(use_language), Depends(answer_repeats), Depends(verify_csrf_token)],
        include_in_schema=False,
    )
    for feature in _FEATURES:
        pages.include_router(feature.router)
    app.include_router(pages)
    app.include_router(lti_platforms.router)
    app.include_router(api.router)
    app.include_router(azure.router)
    for suffix, media_type in _STATIC_TYPES.items():
        mimetypes.add_type(media_type, suffix)
    app.mount("/static", StaticFiles(directory=STATIC))
    app.add_middleware(SubmissionMiddleware)
    app.add_middleware(CallerMiddleware)
    app.add_middleware(DiskReserveMiddleware)
    keep_uploads_in_memory()
    return app


def create_monitor(ctx: AppContext) -> FastAPI:
    """Only health, readiness and metrics, as a worker serves them."""
    settings = ctx.settings

    @asynccontextmanager
    async def lifespan(_app: FastAPI) -> AsyncIterator[None]:
        # A request holds a thread while it waits in the queue. Pages must still find one when that is full.
        waiting = OVERBOOKING * settings.queue_capacity
        to_thread.current_default_thread_limiter().total_tokens = waiting + _THREADS_FOR_PAGES
        yield

    app = _App(
        title="Sayable",
        version=version("sayable"),
        lifespan=lifespan,
        openapi_url="/api/v1/openapi.json",
        docs_url=None,  # Both documentation pages load scripts from other hosts.
        redoc_url=None,
    )
    app.state.ctx = ctx
    app.include_router(operations.router)
    error_handlers.register(app)
    app.add_middleware(BodyLimitMiddleware, limits=settings.limits)
    return app
