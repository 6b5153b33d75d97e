"""The two kinds of process: the web, which loads no model, and the worker."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from functools import partial
from threading import Event

from app.cluster import background, calls, preparations
from app.cluster.link import Link
from app.school import LocalSchool, School, open_engine, open_records
from app.settings import Settings
from engine import Assessor
from engine.weights import SHIPPED_WEIGHTS, model_version

_SCORING, _SPEAKING = "scoring", "speaking"
_LEARNERS_POLL_MILLISECONDS = 40


@contextmanager
def open_web(settings: Settings) -> Iterator[School]:
    version = model_version(SHIPPED_WEIGHTS)
    with closing(Link(settings, version)) as link, open_records(settings, version) as records:
        yield School(
            **vars(records),
            scoring=calls.RemoteRunner(link, _SCORING, settings.workers + settings.queue),
            speaking=calls.RemoteRunner(link, _SPEAKING, 1 + settings.queue),
            preparations=preparations.SharedPreparations(link, records.shelf),
            background=background.RemoteWaker(link),
        )


@contextmanager
def open_worker(settings: Settings, assessor: Assessor) -> Iterator[LocalSchool]:
    """On the way out, the jobs under way are finished, and a preparation is left for another worker."""
    stopping = Event()
    with (
        closing(Link(settings, assessor.model_version)) as link,
        open_records(settings, assessor.model_version) as records,
        open_engine(records, assessor) as (scoring, speaking, preparer),
    ):
        items = preparations.SharedPreparations(link, records.shelf)
        steps = background.SharedBackground(link, preparer.may_work)
        school = LocalSchool(
            **vars(records), scoring=scoring, speaking=speaking, preparations=items, background=steps
        )
        for_learners = partial(link.consuming, poll_milliseconds=_LEARNERS_POLL_MILLISECONDS)
        with (
            steps.running(school),
            link.consuming(background.QUEUE, steps.wake_by_name),
            link.consuming(
                preparations.QUEUE, partial(items.prepare, preparer, lambda: not stopping.is_set())
            ),
            for_learners(_SPEAKING, partial(calls.answer, link, speaking)),
            for_learners(_SCORING, partial(calls.answer, link, scoring), threads=settings.workers),
        ):
            link.announce_worker()
            try:
                yield school
            finally:
                stopping.set()
