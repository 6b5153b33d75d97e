"""The application context: the storage and job queues of one running installation."""

from dataclasses import dataclass
from functools import cached_property

from sqlalchemy.orm import Session, sessionmaker

from app.core.settings import Settings
from app.core.storage import Store
from app.jobs.item_cache import PreparedItemCache
from app.jobs.preparations import PreparationQueue
from app.jobs.runner import JobRunner, LocalRunner
from app.jobs.task_queue import LocalTaskQueue, TaskQueue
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
    """Storage plus the job runners and task queues, which may be local or remote."""

    scoring: JobRunner
    speaking: JobRunner
    preparations: PreparationQueue
    tasks: "TaskQueue[AppContext]"

    @cached_property
    def variants(self) -> VariantModel:
        return VariantModel.load(self.settings.weights)


@dataclass(frozen=True)
class LocalAppContext(AppContext):
    """A context whose models are loaded in this process."""

    scoring: LocalRunner
    speaking: LocalRunner
    tasks: "LocalTaskQueue[AppContext]"
