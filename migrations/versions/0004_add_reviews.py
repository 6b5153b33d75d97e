"""Add reviews, consent, rescoring, the audit log, and tallies of words and of mixed-up sounds."""

from collections import Counter
from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"

_TIME = sa.DateTime(timezone=True)
_BATCH = 500


def upgrade() -> None:
    with op.batch_alter_table("attempts", table_kwargs={"sqlite_autoincrement": True}) as attempts:
        attempts.alter_column("upload_key", existing_type=sa.Text(), nullable=True)
        attempts.alter_column("playback_key", existing_type=sa.Text(), nullable=True)
        attempts.add_column(sa.Column("amendments", sa.JSON(none_as_null=True)))
        attempts.add_column(sa.Column("doubt", sa.Double(), nullable=False, server_default="0"))
        attempts.add_column(sa.Column("teacher_score", sa.Integer()))
    _add_tallies()
    _add_reviews()
    _add_privacy()
    _add_administration()


def _needed(name: str, kind: Any) -> sa.Column[Any]:
    return sa.Column(name, kind, nullable=False)


def _key(name: str, kind: Any) -> sa.Column[Any]:
    return sa.Column(name, kind, primary_key=True)


def _of_attempt() -> sa.Column[int]:
    return sa.Column(
        "attempt_id", sa.Integer(), sa.ForeignKey("attempts.id", ondelete="CASCADE"), primary_key=True
    )


def _link(name: str, table: str, ondelete: str) -> sa.Column[int]:
    target = sa.ForeignKey(f"{table}.id", ondelete=ondelete)
    return sa.Column(name, sa.Integer(), target, nullable=ondelete == "SET NULL", index=True)


def _add_tallies() -> None:
    words = op.create_table(
        "word_tallies",
        _of_attempt(),
        _key("position", sa.Integer()),
        _needed("word", sa.Text()),
        _needed("start", sa.Double()),
        _needed("end", sa.Double()),
        _needed("score", sa.Integer()),
        _needed("machine_verdict", sa.Text()),
        sa.Column("teacher_verdict", sa.Text()),
    )
    mix_ups = op.create_table(
        "mix_ups",
        _of_attempt(),
        _key("phone", sa.Text()),
        _key("heard", sa.Text()),
        _needed("times", sa.Integer()),
    )
    # Until now, an attempt has had exactly one result.
    stored = sa.text(
        "SELECT attempt_id, language, assessment FROM results JOIN attempts ON attempts.id = attempt_id"
        " WHERE attempt_id > :last ORDER BY attempt_id LIMIT :batch"
    ).columns(assessment=sa.JSON())
    last = 0
    while rows := op.get_bind().execute(stored, {"last": last, "batch": _BATCH}).all():
        for last, language, assessment in rows:
            op.bulk_insert(words, _words(last, assessment["words"]))
            if language.partition("-")[0] == "en":
                op.bulk_insert(mix_ups, _mix_ups(last, assessment["words"]))


def _words(attempt_id: int, words: list[dict[str, Any]]) -> list[dict[str, Any]]:
    return [
        {"attempt_id": attempt_id, "position": position, "word": word["text"].casefold()}
        | {"start": word["start"], "end": word["end"], "score": word["score"]}
        | {"machine_verdict": word["verdict"]}
        for position, word in enumerate(words)
    ]


def _mix_ups(attempt_id: int, words: list[dict[str, Any]]) -> list[dict[str, Any]]:
    counts = Counter(
        (phone["phone"], phone["heard"])
        for word in words
        for syllable in word["syllables"]
        for phone in syllable["phones"]
        if word["verdict"] != "omitted" and phone["heard"] is not None
    )
    return [
        {"attempt_id": attempt_id, "phone": phone, "heard": heard, "times": times}
        for (phone, heard), times in counts.items()
    ]


def _add_reviews() -> None:
    op.create_table(
        "reviews",
        _of_attempt(),
        _link("result_id", "results", "CASCADE"),
        _link("reviewer_id", "users", "SET NULL"),
        _needed("verdicts", sa.JSON()),
        _needed("comment", sa.Text()),
        sa.Column("spoken_key", sa.Text()),
        _needed("reviewed_at", _TIME),
        sa.Column("read_at", _TIME),
    )
    op.create_table(
        "second_looks",
        _of_attempt(),
        _needed("question", sa.Text()),
        _needed("asked_at", _TIME),
        sa.Column("answered_at", _TIME, index=True),
    )


def _add_privacy() -> None:
    op.create_table(
        "consents",
        _key("id", sa.Integer()),
        _link("learner_id", "users", "CASCADE"),
        _needed("is_given", sa.Boolean()),
        sa.Column("guardian", sa.Text()),
        _link("recorded_by_id", "users", "SET NULL"),
        _needed("created_at", _TIME),
    )
    op.create_table("doomed_files", _key("id", sa.Integer()), _needed("key", sa.Text()))


def _add_administration() -> None:
    op.create_table(
        "audit_entries",
        _key("id", sa.Integer()),
        _needed("created_at", _TIME),
        sa.Column("action", sa.Text(), nullable=False, index=True),
        _needed("summary", sa.Text()),
        _needed("is_by_person", sa.Boolean()),
        _link("actor_id", "users", "SET NULL"),
        _link("about_id", "users", "SET NULL"),
        _link("attempt_id", "attempts", "SET NULL"),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "rescorings",
        _key("id", sa.Integer()),
        _needed("model_version", sa.Text()),
        _needed("next_id", sa.Integer()),
        _needed("total", sa.Integer()),
        _needed("rescored", sa.Integer()),
        _needed("skipped", sa.Integer()),
        _needed("created_at", _TIME),
        sa.Column("ended_at", _TIME),
    )
