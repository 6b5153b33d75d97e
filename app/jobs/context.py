"""The application context: the storage and the job queue of one running installation."""

from dataclasses import dataclass
from functools import cached_property

from sqlalchemy.orm import Session, sessionmaker

from app.core.request_counters import RequestCounter
from app.core.settings import Settings
from app.core.storage import Store
from app.jobs.item_cache import PreparedItemCache
from app.jobs.job_queue import JobQueue
from app.jobs.local import LocalJobQueue
from app.jobs.voice_cache import ModelAudioCache
from engine.api.variants import VariantModel


@dataclass(frozen=True)
class DataContext:
    """Settings, database, file store and caches."""

    settings: Settings
    model_version: str
    transactions: sessionmaker[Session]
    store: Store
    item_cache: PreparedItemCache
    voice_cache: ModelAudioCache


@dataclass(frozen=True)
class AppContext(DataContext):
    """Storage plus the job queue and the request counter, which are this machine's or in Redis."""

    jobs: JobQueue
    requests: RequestCounter

    @cached_property
    def variants(self) -> VariantModel:
        return VariantModel.load(self.settings.weights)


@dataclass(frozen=True)
class LocalAppContext(AppContext):
    """A context that does all its work on this machine."""

    jobs: LocalJobQueue
