"""Everything that one running installation holds."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from functools import cached_property

from sqlalchemy.orm import Session, sessionmaker

from app.background import Background, Waker
from app.database import open_database
from app.lessons import starter
from app.references.preparations import LocalPreparations, Preparations, Preparer
from app.references.prepared_items import PreparedItems
from app.references.shelf import Shelf
from app.scoring.jobs import Jobs
from app.scoring.pool import Pool
from app.scoring.runner import LocalRunner, Runner
from app.scoring.speaker import Speaker
from app.scoring.voice_cache import VoiceCache
from app.settings import Settings
from app.storage import Store, open_store
from engine import Assessor
from engine.downloads import ModelFolder
from engine.variants.model import VariantModel
from engine.weights import SHIPPED_WEIGHTS


@dataclass(frozen=True)
class Records:
    """What a school has stored."""

    settings: Settings
    model_version: str
    transactions: sessionmaker[Session]
    store: Store
    shelf: Shelf
    voices: VoiceCache


@dataclass(frozen=True)
class School(Records):
    """The records, and those who do the slow work on them, in this process or in others."""

    scoring: Runner
    speaking: Runner
    preparations: Preparations
    background: "Waker[School]"

    @cached_property
    def variants(self) -> VariantModel:
        return VariantModel.load(SHIPPED_WEIGHTS)


@dataclass(frozen=True)
class LocalSchool(School):
    """A school whose models are in this process."""

    scoring: LocalRunner
    speaking: LocalRunner
    background: "Background[School]"


@contextmanager
def open_records(settings: Settings, model_version: str) -> Iterator[Records]:
    """Migrate the database, and add the starter course on the first start."""
    store = open_store(settings)
    with open_database(settings) as transactions:
        with transactions.begin() as db:
            starter.add_once(db)
        yield Records(
            settings, model_version, transactions, store, Shelf(store, model_version), VoiceCache(store)
        )


@contextmanager
def open_engine(records: Records, assessor: Assessor) -> Iterator[tuple[LocalRunner, LocalRunner, Preparer]]:
    """Gives what scores, what speaks and what prepares."""
    settings, store = records.settings, records.store
    items = PreparedItems(assessor, settings.limits, store, records.shelf)
    speaker = Speaker(ModelFolder(settings.model_dir), settings.limits, store, records.voices)
    jobs = Jobs(assessor, settings.limits, items, speaker)
    with (
        closing(Pool("scoring", workers=settings.workers, queue=settings.queue)) as scoring,
        # One at a time: a speaking voice is a child process of about 200 MB.
        closing(Pool("speaking", workers=1, queue=settings.queue)) as speaking,
    ):
        yield (
            LocalRunner(jobs, scoring),
            LocalRunner(jobs, speaking),
            Preparer(items, lambda: scoring.is_idle),
        )


@contextmanager
def open_school(settings: Settings, assessor: Assessor) -> Iterator[LocalSchool]:
    """One process that does everything."""
    with (
        open_records(settings, assessor.model_version) as records,
        open_engine(records, assessor) as (scoring, speaking, preparer),
        closing(LocalPreparations(records.shelf, preparer)) as preparations,
    ):
        school = LocalSchool(
            **vars(records),
            scoring=scoring,
            speaking=speaking,
            preparations=preparations,
            background=Background(preparer.may_work),
        )
        with school.background.running(school):
            yield school
