"""Opening an `AppContext` for each kind of process: standalone, web only, or worker."""

from collections.abc import Iterator
from contextlib import closing, contextmanager, nullcontext

from app import periodic_tasks
from app.core.database import open_database
from app.core.request_counters import MemoryRequestCounter, RedisRequestCounter
from app.core.settings import Settings
from app.core.storage import open_store
from app.features.lessons import starter
from app.features.sounds import bank
from app.jobs.cluster.broker import HEARTBEAT_SECONDS, RedisLink
from app.jobs.cluster.sender import ClusterJobQueue
from app.jobs.cluster.worker import WorkerJobQueue
from app.jobs.context import AppContext, DataContext, LocalAppContext
from app.jobs.engine_jobs import EngineJobs
from app.jobs.item_cache import PreparedItemCache
from app.jobs.local import LocalJobQueue
from app.jobs.scorers.base import InProcessScorer
from app.jobs.scorers.child import ScorerSetup
from app.jobs.scorers.process import start_scoring_processes
from app.jobs.scorers.scheduler import Scheduler
from app.jobs.timers import repeating
from app.jobs.voice_cache import ModelAudioCache
from engine import Assessor
from engine.api.models import model_version

_BEAT_SECONDS = HEARTBEAT_SECONDS / 5


@contextmanager
def open_standalone(settings: Settings, assessor: Assessor | None = None) -> Iterator[LocalAppContext]:
    """Open an installation on one machine. With an `assessor`, threads score in place of processes."""
    version = assessor.model_version if assessor else model_version(settings.weights)
    with open_data(settings, version) as data, _open_scheduler(data, assessor) as scheduler:
        jobs = LocalJobQueue(scheduler, data.item_cache, settings.queue_capacity)
        ctx = LocalAppContext(**vars(data), jobs=jobs, requests=MemoryRequestCounter())
        with jobs.running(ctx):
            yield ctx


@contextmanager
def open_web(settings: Settings) -> Iterator[AppContext]:
    version = model_version(settings.weights)
    with closing(RedisLink(settings, version)) as link, open_data(settings, version) as data:
        jobs = ClusterJobQueue(link, data.item_cache, settings.queue_capacity)
        requests = RedisRequestCounter(link.redis, link.key("requests"))
        with repeating(jobs.heartbeat, _BEAT_SECONDS):
            yield AppContext(**vars(data), jobs=jobs, requests=requests)


@contextmanager
def open_worker(settings: Settings, assessor: Assessor | None = None) -> Iterator[AppContext]:
    """Start a worker, which takes jobs once its scorers are warm. `assessor` is as for `open_standalone`."""
    version = model_version(settings.weights)
    with (
        closing(RedisLink(settings, version)) as link,
        open_data(settings, version) as data,
        _open_scheduler(data, assessor) as scheduler,
    ):
        jobs = WorkerJobQueue(link, data.item_cache, scheduler, periodic_tasks.HOURLY)
        ctx = AppContext(**vars(data), jobs=jobs, requests=MemoryRequestCounter())
        jobs.heartbeat()
        with repeating(jobs.heartbeat, _BEAT_SECONDS, at_once=False), jobs.running(ctx):
            yield ctx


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
def _open_scheduler(data: DataContext, assessor: Assessor | None) -> Iterator[Scheduler]:
    settings = data.settings
    jobs = assessor and EngineJobs(assessor, settings, data.store, data.item_cache, data.voice_cache)
    with (
        nullcontext([InProcessScorer(jobs) for _ in range(settings.workers)])
        if jobs
        else start_scoring_processes(ScorerSetup(settings, bank.texts)) as scorers,
        closing(Scheduler(scorers)) as scheduler,
    ):
        yield scheduler
