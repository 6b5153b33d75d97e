"""Opening an `AppContext` for each kind of process: standalone, web only (it loads no model), or worker."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from functools import partial
from threading import Event

from app import periodic_tasks
from app.core.database import open_database
from app.core.settings import Settings
from app.core.storage import open_store
from app.features.lessons import starter
from app.features.sounds import bank
from app.jobs.cluster import calls, preparations, task_queue
from app.jobs.cluster.broker import RedisLink
from app.jobs.context import AppContext, DataContext, LocalAppContext
from app.jobs.engine_jobs import EngineJobs
from app.jobs.item_cache import PreparedItemCache
from app.jobs.item_loader import PreparedItemLoader
from app.jobs.model_audio import ModelAudio
from app.jobs.pool import BoundedPool
from app.jobs.preparations import LocalPreparationQueue, PreparationWorker
from app.jobs.runner import LocalRunner
from app.jobs.task_queue import LocalTaskQueue
from app.jobs.voice_cache import ModelAudioCache
from engine import Assessor
from engine.api.models import model_version

_SCORING, _SPEAKING = "scoring", "speaking"
_LEARNERS_POLL_MILLISECONDS = 40


@contextmanager
def open_web(settings: Settings) -> Iterator[AppContext]:
    version = model_version(settings.weights)
    with closing(RedisLink(settings, version)) as broker, open_data(settings, version) as data:
        yield AppContext(
            **vars(data),
            scoring=calls.RemoteRunner(broker, _SCORING, settings.workers + settings.queue),
            speaking=calls.RemoteRunner(broker, _SPEAKING, 1 + settings.queue),
            preparations=preparations.RemotePreparationQueue(broker, data.item_cache),
            tasks=task_queue.RemoteTaskQueue(broker),
        )


@contextmanager
def open_worker(settings: Settings, assessor: Assessor) -> Iterator[LocalAppContext]:
    """Start a worker. On exit, running jobs finish and a preparation is left to another worker."""
    stopping = Event()
    with (
        closing(RedisLink(settings, assessor.model_version)) as broker,
        open_data(settings, assessor.model_version) as data,
        open_engine(data, assessor) as (scoring, speaking, preparer),
    ):
        items = preparations.RemotePreparationQueue(broker, data.item_cache)
        tasks = task_queue.WorkerTaskQueue(broker, preparer.may_work, periodic_tasks.HOURLY)
        ctx = LocalAppContext(
            **vars(data), scoring=scoring, speaking=speaking, preparations=items, tasks=tasks
        )
        for_learners = partial(broker.consuming, poll_milliseconds=_LEARNERS_POLL_MILLISECONDS)
        with (
            tasks.running(ctx),
            broker.consuming(task_queue.QUEUE, tasks.enqueue_by_name),
            broker.consuming(
                preparations.QUEUE, partial(items.prepare, preparer, lambda: not stopping.is_set())
            ),
            for_learners(_SPEAKING, partial(calls.serve_call, broker, speaking)),
            for_learners(_SCORING, partial(calls.serve_call, broker, scoring), threads=settings.workers),
        ):
            broker.announce_worker()
            try:
                yield ctx
            finally:
                stopping.set()


@contextmanager
def open_data(settings: Settings, model_version: str) -> Iterator[DataContext]:
    """Migrate the database, and add the starter course on the first start."""
    store = open_store(settings)
    with open_database(settings) as transactions:
        with transactions.begin() as db:
            starter.add_once(db)
        yield DataContext(
            settings,
            model_version,
            transactions,
            store,
            PreparedItemCache(store, model_version),
            ModelAudioCache(store, bank.texts),
        )


@contextmanager
def open_engine(
    data: DataContext, assessor: Assessor
) -> Iterator[tuple[LocalRunner, LocalRunner, PreparationWorker]]:
    """Yield the scoring runner, the synthesis runner and the item preparer."""
    settings, store = data.settings, data.store
    items = PreparedItemLoader(assessor, settings.limits, store, data.item_cache)
    model_audio = ModelAudio(settings, store, data.voice_cache)
    jobs = EngineJobs(assessor, settings.limits, items, model_audio)
    with (
        closing(BoundedPool("scoring", workers=settings.workers, queue=settings.queue)) as scoring,
        # One at a time: a speaking voice is a child process of about 200 MB.
        closing(BoundedPool("speaking", workers=1, queue=settings.queue)) as speaking,
    ):
        yield (
            LocalRunner(jobs, scoring),
            LocalRunner(jobs, speaking),
            PreparationWorker(items, lambda: scoring.is_idle),
        )


@contextmanager
def open_standalone(settings: Settings, assessor: Assessor) -> Iterator[LocalAppContext]:
    """Open the context of a single-process installation."""
    with (
        open_data(settings, assessor.model_version) as data,
        open_engine(data, assessor) as (scoring, speaking, preparer),
        closing(LocalPreparationQueue(data.item_cache, preparer)) as preparations,
    ):
        ctx = LocalAppContext(
            **vars(data),
            scoring=scoring,
            speaking=speaking,
            preparations=preparations,
            tasks=LocalTaskQueue(preparer.may_work),
        )
        with ctx.tasks.running(ctx):
            yield ctx
