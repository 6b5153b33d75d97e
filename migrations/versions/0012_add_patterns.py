"""Add pattern tallies, the language that a user is learning, and drills for each language."""

from dataclasses import asdict, replace
from typing import Any

import sqlalchemy as sa
from alembic import op

from engine.api.patterns import tally
from engine.result import Assessment, Word

revision = "0012"
down_revision = "0011"

_BATCH = 500


def upgrade() -> None:
    _add_learning_language()
    with op.batch_alter_table("drill_cards") as cards:
        cards.drop_constraint("uq_drill_cards_learner_id_topic_name", type_="unique")
        columns = ["learner_id", "topic", "name", "language"]
        cards.create_unique_constraint("uq_drill_cards_learner_id_topic_name_language", columns)
    with op.batch_alter_table("drill_steps", table_kwargs={"sqlite_autoincrement": True}) as steps:
        steps.add_column(sa.Column("language", sa.Text(), nullable=False, server_default="en"))
        steps.drop_constraint("uq_drill_steps_learner_id_day_position", type_="unique")
        columns = ["learner_id", "day", "language", "position"]
        steps.create_unique_constraint("uq_drill_steps_learner_id_day_language_position", columns)
    _add_tallies()


def _add_learning_language() -> None:
    """Each user goes on with the language of most of their attempts."""
    op.add_column("users", sa.Column("learning_language", sa.Text(), nullable=False, server_default="en"))
    counted = (
        "SELECT learner_id, language FROM attempts GROUP BY learner_id, language ORDER BY count(*), language"
    )
    commonest = {row.learner_id: row.language for row in op.get_bind().execute(sa.text(counted))}
    for learner_id, tag in commonest.items():
        change = sa.text("UPDATE users SET learning_language = :language WHERE id = :id")
        op.execute(change.bindparams(language=tag.partition("-")[0], id=learner_id))


def _add_tallies() -> None:
    tallies = op.create_table(
        "pattern_tallies",
        sa.Column(
            "attempt_id", sa.Integer(), sa.ForeignKey("attempts.id", ondelete="CASCADE"), primary_key=True
        ),
        sa.Column("place", sa.Integer(), primary_key=True),
        sa.Column("language", sa.Text(), nullable=False),
        sa.Column("phone", sa.Text(), nullable=False),
        sa.Column("position", sa.Text()),
        sa.Column("heard", sa.Text()),
        sa.Column("heard_ipa", sa.Text()),
        sa.Column("times", sa.Integer(), nullable=False),
        sa.Column("strength", sa.Double(), nullable=False),
    )
    # Until now, only English sounds have been checked.
    stored = sa.text(
        "SELECT attempts.id, assessment, verdicts FROM attempts"
        " JOIN results ON results.id = (SELECT max(id) FROM results WHERE attempt_id = attempts.id)"
        " LEFT JOIN reviews ON reviews.attempt_id = attempts.id"
        " WHERE attempts.id > :last AND (language = 'en' OR language LIKE 'en-%')"
        " ORDER BY attempts.id LIMIT :batch"
    ).columns(assessment=sa.JSON(), verdicts=sa.JSON())
    last = 0
    while rows := op.get_bind().execute(stored, {"last": last, "batch": _BATCH}).all():
        op.bulk_insert(tallies, [tallied for row in rows for tallied in _rows(*row)])
        last = rows[-1][0]


def _rows(attempt_id: int, assessment: dict[str, Any], verdicts: list[str] | None) -> list[dict[str, Any]]:
    words = list(Assessment.from_dict(assessment).words)
    if verdicts and len(verdicts) == len(words):
        marked = zip(words, verdicts, strict=True)
        words = [_cleared(word) if mark == "good" else word for word, mark in marked if mark != "omitted"]
    rows = [asdict(each) for each in tally(words)]
    for place, row in enumerate(rows):
        row.update(attempt_id=attempt_id, place=place, language="en", times=row.pop("count"))
    return rows


def _cleared(word: Word) -> Word:
    syllables = (
        replace(syllable, phones=tuple(replace(phone, heard=None) for phone in syllable.phones))
        for syllable in word.syllables
    )
    return replace(word, syllables=tuple(syllables))
