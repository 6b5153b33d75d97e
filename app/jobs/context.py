"""Everything that one running installation holds."""

from dataclasses import dataclass
from functools import cached_property

from sqlalchemy.orm import Session, sessionmaker

from app.core.settings import Settings
from app.core.storage import Store
from app.jobs.item_cache import PreparedItemCache
from app.jobs.preparations import Preparations
from app.jobs.runner import LocalRunner, Runner
from app.jobs.task_queue import LocalTaskQueue, TaskQueue
from app.jobs.voice_cache import VoiceCache
from engine.variants.model import VariantModel
from engine.weights import SHIPPED_WEIGHTS


@dataclass(frozen=True)
class DataContext:
    """What a school has stored."""

    settings: Settings
    model_version: str
    transactions: sessionmaker[Session]
    store: Store
    item_cache: PreparedItemCache
    voice_cache: VoiceCache


@dataclass(frozen=True)
class AppContext(DataContext):
    """The records, and those who do the slow work on them, in this process or in others."""

    scoring: Runner
    speaking: Runner
    preparations: Preparations
    tasks: "TaskQueue[AppContext]"

    @cached_property
    def variants(self) -> VariantModel:
        return VariantModel.load(SHIPPED_WEIGHTS)


@dataclass(frozen=True)
class LocalAppContext(AppContext):
    """A school whose models are in this process."""

    scoring: LocalRunner
    speaking: LocalRunner
    tasks: "LocalTaskQueue[AppContext]"
