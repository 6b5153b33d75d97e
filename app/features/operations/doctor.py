"""Installation checks for `sayable doctor`. They migrate nothing and download nothing."""

import shutil
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from typing import Literal

from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory
from redis import RedisError
from sqlalchemy import Connection, func, select, text
from sqlalchemy.exc import DatabaseError

from app.core.database import alembic_config, connect
from app.core.settings import Settings
from app.core.storage import StoreFailure, open_store
from app.features.backup.rows import file_keys
from app.jobs.cluster.broker import RedisLink
from app.jobs.decoder import LazyAudio
from app.models.attempts import Upload
from engine import Assessor
from engine.api.audio import encode_wav
from engine.api.encoder import int8_saturates
from engine.api.models import ModelFolder, model_version
from engine.api.synthesis import synthesise
from engine.errors import SayableError

Level = Literal["ok", "note", "FAULT"]
_CheckResults = Iterator[tuple[Level, str]]

_LOW_DISK_BYTES = 10**9
_SENTENCE = "The weather is fine today."
_MIN_SCORE = 80
_RECORDINGS_SAMPLED = 2000


@dataclass(frozen=True)
class CheckResult:
    part: str
    level: Level
    text: str


def run_checks(settings: Settings) -> Iterator[CheckResult]:
    parts: dict[str, Callable[[Settings], _CheckResults]] = {
        "Database": _check_database,
        "Store": _check_store,
        "Disk": _check_disk,
        "Redis": _check_redis,
        "Models": _check_models,
        "Access": _check_access,
    }
    for part, check in parts.items():
        try:
            yield from (CheckResult(part, level, said) for level, said in check(settings))
        except StoreFailure as failure:
            yield CheckResult(part, "FAULT", failure.cause)
        except DatabaseError as error:
            yield CheckResult(part, "FAULT", str(error.orig).splitlines()[0])
        except (SayableError, RedisError, OSError) as error:
            yield CheckResult(part, "FAULT", str(error))


def _check_database(settings: Settings) -> _CheckResults:
    if not settings.has_school:
        yield "note", f"There is none in {settings.data_dir.resolve()} yet. `sayable serve` makes it."
        return
    with _connection(settings) as db:
        revision = MigrationContext.configure(db).get_current_revision()
        known = [script.revision for script in ScriptDirectory.from_config(alembic_config()).walk_revisions()]
        if revision is not None and revision not in known:
            yield "FAULT", "It comes from a newer release of Sayable."
        elif revision != known[0]:
            yield "note", "It will be brought up to date at the next start."
        elif db.dialect.name == "sqlite" and (damage := db.scalar(text("PRAGMA quick_check(1)"))) != "ok":
            yield "FAULT", f"It is damaged ({damage}). Restore a backup."
        else:
            yield "ok", f"{db.dialect.name}, up to date."
            yield from _check_recordings(settings, db)


def _check_recordings(settings: Settings, db: Connection) -> _CheckResults:
    if waiting := db.scalar(select(func.count(Upload.id))):
        yield "note", f"Recordings that wait for a score: {waiting}."
    # The names are random, so the first ones are a fair sample.
    keys = sorted(file_keys(db), key=lambda key: key.partition("/")[2])[:_RECORDINGS_SAMPLED]
    store = open_store(settings)
    if missing := [key for key in keys if not store.has(key)]:
        yield (
            "FAULT",
            f"The store lacks {len(missing)} of {len(keys)} recordings looked for, such as {missing[0]}.",
        )


def _check_store(settings: Settings) -> _CheckResults:
    if settings.s3_bucket or settings.data_dir.exists():
        open_store(settings).check()
        yield "ok", f"{settings.s3_bucket or settings.data_dir.resolve()} can be written and read."


def _check_disk(settings: Settings) -> _CheckResults:
    if not (settings.s3_bucket and settings.database_url):
        folder = settings.data_dir.resolve()
        free = shutil.disk_usage(next(path for path in (folder, *folder.parents) if path.exists())).free
        if free < _LOW_DISK_BYTES:
            yield "note", f"Only {free / 1e6:.0f} MB is free. Make room, or keep recordings for fewer days."
        else:
            yield "ok", f"{free / 1e9:.0f} GB is free."


def _check_redis(settings: Settings) -> _CheckResults:
    if settings.redis_url is None:
        return
    with closing(RedisLink(settings, model_version(settings.weights))) as broker:
        if broker.live_scorers():
            yield "ok", "A worker of this release is running."
        else:
            yield "FAULT", "No worker of this release is running. Start `sayable worker`."
        with_disk = broker.redis.info("persistence")
        if with_disk["aof_enabled"] or with_disk.get("rdb_saves"):
            yield "note", "It writes to a disk, where waiting recordings could end up. Turn that off."
    if not (settings.s3_bucket and settings.database_url):
        yield "note", "Without PostgreSQL and S3, every process must be on this machine."


def _check_models(settings: Settings) -> _CheckResults:
    models = ModelFolder(settings.model_dir)
    if lacking := models.lacking():
        level: Level = "note" if settings.redis_url else "FAULT"  # A web process needs none.
        yield level, f"{lacking[0]} is missing or damaged in {models.path}. Run `sayable models fetch`."
        return
    spoken = encode_wav(synthesise(_SENTENCE, models=models))
    assessor = Assessor(model_dir=settings.model_dir, weights_dir=settings.weights, threads=settings.threads)
    result = assessor.assess(LazyAudio(lambda: spoken, settings.limits), _SENTENCE)
    if result.scores and result.scores.overall >= _MIN_SCORE:
        yield "ok", f"Version {result.model_version} gives its own voice {result.scores.overall} of 100."
    else:
        yield "FAULT", f"A synthetic voice was not understood. {result.message or ''}"
    if int8_saturates():
        yield "note", "This processor has no VNNI, so scoring takes about twice as long as it could."


def _check_access(settings: Settings) -> _CheckResults:
    if settings.guests:
        yield "note", "Anyone who reaches the server can have speech scored. SAYABLE_GUESTS=false ends that."
    if not settings.trusted_proxies:
        yield "note", "No proxy is trusted. Behind one, set SAYABLE_TRUSTED_PROXIES."


@contextmanager
def _connection(settings: Settings) -> Iterator[Connection]:
    engine = connect(settings)
    try:
        with engine.connect() as connection:
            yield connection
    finally:
        engine.dispose()
