"""Personal data export: all of one person's data as a ZIP.

Tables are discovered by foreign key: whatever would be deleted with the person is exported.
"""

import base64
import io
import json
import re
import zipfile
from collections.abc import Collection, Iterator
from datetime import date
from typing import Any

from sqlalchemy import ColumnElement, Table, false, func, or_, select
from sqlalchemy.orm import Session

from app.core.errors import Unavailable
from app.jobs.context import AppContext
from app.jobs.engine_jobs import EngineJobs
from app.models import audit
from app.models.accounts import User
from app.models.admin import AuditEntry
from app.models.attempts import Attempt
from app.models.base import Base
from app.models.privacy import ReferenceFile
from app.models.review import Review
from engine.api.audio import PLAYBACK_SUFFIX
from engine.errors import Refusal

# Password and token hashes, and storage keys, some of which are other people's.
_EXCLUDED_COLUMNS = re.compile(r".*_hash|.*_key|takes")
_SIGNATURES = {
    b"RIFF": ".wav",
    b"OggS": ".ogg",
    b"\x1aE\xdf\xa3": ".webm",
    b"ftyp": ".mp4",
    b"fLaC": ".flac",
    b"ID3": ".mp3",
}
_README = """\
data.json     everything in the database, table by table. Times are UTC, and binary values are Base64.
recordings/   each attempt's recording, named by its id in the table "attempts".
originals/    the same recordings, exactly as they were sent.
comments/     teachers' spoken comments on those attempts.
teaching/     references and spoken comments that this person recorded as a teacher.
"""


def archive(db: Session, ctx: AppContext, actor: User, person: User) -> Iterator[bytes]:
    """Read the database now, and stream the ZIP with one recording in memory at a time."""
    # Until a test is released, its learner gets the recordings but not the results.
    is_held = Attempt.is_held if actor.id == person.id else false()
    held = db.scalars(select(Attempt.id).where(Attempt.learner_id == person.id, is_held)).all()
    data = json.dumps(_rows(db, person, held), ensure_ascii=False, indent=1, default=_json_default)
    keys = _files(db, person, held)
    audit.record(db, actor, audit.Action.export, "All of a person's data.", about=person)
    return _stream_zip(ctx, {"README.txt": _README, "data.json": data}, keys)


def _rows(db: Session, person: User, held: Collection[int]) -> dict[str, list[dict[str, Any]]]:
    found = {}
    for table in Base.metadata.sorted_tables:
        if ties := _ownership_filters(table, person):
            columns = (column for column in table.columns if not _EXCLUDED_COLUMNS.fullmatch(column.name))
            query = select(*columns).where(or_(*ties)).order_by(*table.primary_key)
            found[str(table.name)] = [
                dict(row) for row in db.execute(query).mappings() if row.get("attempt_id") not in held
            ]
    for row in found[Attempt.__tablename__]:
        if row["id"] in held:
            row.update(dict.fromkeys(("overall", "doubt", "teacher_score")))
    return found


def _ownership_filters(table: Table, person: User) -> list[ColumnElement[bool]]:
    if table is User.__table__:
        return [User.id == person.id]
    if table is AuditEntry.__table__:
        return [AuditEntry.about_id == person.id]
    theirs: dict[str, Any] = {
        "users.id": [person.id],
        "attempts.id": select(Attempt.id).where(Attempt.learner_id == person.id),
    }
    return [
        key.parent.in_(theirs[key.target_fullname])
        for key in table.foreign_keys
        if key.ondelete == "CASCADE" and key.target_fullname in theirs
    ]


def _files(db: Session, person: User, held: Collection[int]) -> dict[str, str]:
    """Storage keys by their name in the ZIP. The names of originals have no extension yet."""
    is_theirs = Attempt.learner_id == person.id
    playable = func.coalesce(Attempt.playback_key, Attempt.upload_key)
    kinds = {
        f"recordings/{{}}{PLAYBACK_SUFFIX}": select(Attempt.id, playable).where(is_theirs),
        "originals/{}": select(Attempt.id, Attempt.upload_key).where(is_theirs),
        f"comments/{{}}{PLAYBACK_SUFFIX}": select(Attempt.id, Review.spoken_key)
        .join(Review)
        .where(is_theirs, Attempt.id.not_in(held)),
        f"teaching/comment-{{}}{PLAYBACK_SUFFIX}": select(Review.attempt_id, Review.spoken_key).where(
            Review.reviewer_id == person.id
        ),
        "teaching/reference-{}": select(
            func.row_number().over(order_by=ReferenceFile.upload_key), ReferenceFile.upload_key
        ).where(ReferenceFile.added_by_id == person.id),
    }
    return {name.format(row): key for name, query in kinds.items() for row, key in db.execute(query) if key}


def _json_default(value: object) -> str:
    if isinstance(value, bytes):
        return base64.b64encode(value).decode()
    return value.isoformat() if isinstance(value, date) else str(value)


class _ZipStream(io.RawIOBase):
    """A write-only buffer, which makes zipfile stream each entry without seeking back."""

    def __init__(self) -> None:
        self._written = bytearray()

    def write(self, data: Any) -> int:
        self._written += data
        return len(data)

    def drain(self) -> bytes:
        written, self._written = self._written, bytearray()
        return bytes(written)


def _content(ctx: AppContext, name: str, key: str) -> bytes | None:
    stored = ctx.store.get(key)
    if stored and name.startswith("recordings/") and key.startswith("uploads/"):
        try:
            return ctx.jobs.run(EngineJobs.playback, stored, is_stored=True)
        except (Refusal, Unavailable):  # The download has begun, and its original is in it.
            return None
    return stored


def _stream_zip(ctx: AppContext, texts: dict[str, str], keys: dict[str, str]) -> Iterator[bytes]:
    pipe = _ZipStream()
    with zipfile.ZipFile(pipe, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as zipped:
        for name, text in texts.items():
            zipped.writestr(name, text)
        for name, key in keys.items():
            if sound := _content(ctx, name, key):
                endings = (ending for mark, ending in _SIGNATURES.items() if mark in sound[:8])
                zipped.writestr(name if "." in name else name + next(endings, ".bin"), sound)
                yield pipe.drain()
    yield pipe.drain()
