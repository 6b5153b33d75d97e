"""Everything that one running installation holds."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass

from sqlalchemy.orm import Session, sessionmaker

from app.background import Background
from app.database import open_database
from app.jobs import Pool
from app.lessons import service as lessons
from app.lessons import starter
from app.practice.model_voice import ModelVoice
from app.practice.scorer import Scorer
from app.references.preparations import Preparations
from app.references.prepared_items import PreparedItems
from app.settings import Settings
from app.storage import Store
from engine import Assessor
from engine.downloads import ModelFolder


@dataclass(frozen=True)
class School:
    settings: Settings
    transactions: sessionmaker[Session]
    store: Store
    items: PreparedItems
    scorer: Scorer
    voice: ModelVoice
    preparations: Preparations
    background: "Background[School]"


@contextmanager
def open_school(settings: Settings, assessor: Assessor) -> Iterator[School]:
    """Migrate the database, add the starter course on the first start, and start the workers."""
    store = Store(settings.data_dir)
    items = PreparedItems(assessor, store)
    with (
        open_database(settings) as transactions,
        closing(Pool("scoring", workers=settings.workers, queue=settings.queue)) as scoring,
        # One at a time: a speaking voice is a child process of about 200 MB.
        closing(Pool("speaking", workers=1, queue=settings.queue)) as speaking,
        closing(Preparations(items)) as preparations,
    ):
        with transactions.begin() as db:
            starter.add_once(db)
            # This takes up whatever a restart or a new model has left undone.
            preparations.ensure_all(lessons.items_with_examples(db))
        scorer = Scorer(assessor, settings.limits, scoring, items)
        voice = ModelVoice(ModelFolder(settings.model_dir), scorer, speaking, store)
        background: Background[School] = Background(may_work=lambda: scoring.is_idle)
        school = School(settings, transactions, store, items, scorer, voice, preparations, background)
        with background.running(school):
            yield school
