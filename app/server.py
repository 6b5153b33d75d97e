"""The web application, put together."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from importlib.metadata import version
from typing import Any, cast

from anyio import to_thread
from fastapi import APIRouter, Depends, FastAPI
from fastapi.staticfiles import StaticFiles
from starlette.types import ASGIApp
from uvicorn.middleware.proxy_headers import ProxyHeadersMiddleware

from app.accent import routes as accent
from app.accounts import routes as accounts
from app.admin import routes as admin
from app.api import routes as api
from app.assignments import routes as assignments
from app.classes import routes as classes
from app.details import routes as details
from app.drills import routes as drills
from app.imports import routes as imports
from app.lessons import routes as lessons
from app.lessons import teacher_routes as teaching
from app.operations import routes as operations
from app.operations.requests import Observed
from app.practice import routes as practice
from app.privacy import routes as privacy
from app.progress import routes as progress
from app.pronunciations import routes as pronunciations
from app.references import routes as references
from app.resources import STATIC
from app.review import routes as review
from app.school import School
from app.sounds import routes as sounds
from app.translation import routes as translation
from app.web import failures
from app.web.headers import SecurityHeaders
from app.web.language import use_language
from app.web.uploads import BodyLimit, keep_uploads_in_memory
from app.web.visitor import check_form_token

_FEATURES = (
    practice,  # Routes are tried in order, and these are asked for most.
    accent,
    accounts,
    admin,
    assignments,
    classes,
    details,
    drills,
    imports,
    lessons,
    privacy,
    progress,
    pronunciations,
    references,
    review,
    sounds,
    teaching,
    translation,
)
_THREADS_FOR_PAGES = 20


class _App(FastAPI):
    def build_middleware_stack(self) -> ASGIApp:
        """These lie outside Starlette's own handler, so that the answer to a crash has their headers too."""
        proxies = self.state.school.settings.trusted_proxies
        inner = Observed(SecurityHeaders(super().build_middleware_stack()))
        return cast(ASGIApp, ProxyHeadersMiddleware(cast(Any, inner), trusted_hosts=proxies))


def create_app(school: School) -> FastAPI:
    app = create_monitor(school)
    pages = APIRouter(
        dependencies=[Depends(use_language), Depends(check_form_token)], include_in_schema=False
    )
    for feature in _FEATURES:
        pages.include_router(feature.router)
    app.include_router(pages)
    app.include_router(api.router)
    app.mount("/static", StaticFiles(directory=STATIC))
    keep_uploads_in_memory()
    return app


def create_monitor(school: School) -> FastAPI:
    """Only health, readiness and metrics, as a worker serves them."""
    settings = school.settings

    @asynccontextmanager
    async def lifespan(_app: FastAPI) -> AsyncIterator[None]:
        # A request holds a thread while it waits in a queue. Pages must still find one when both are full.
        waiting = 2 * (settings.workers + settings.queue)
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
    app.state.school = school
    app.include_router(operations.router)
    failures.handle_in(app)
    app.add_middleware(BodyLimit, limits=settings.limits)
    return app
