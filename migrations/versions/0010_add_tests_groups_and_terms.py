"""Add tests, timed readings, groups and terms, and note which reviews overrode the engine."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0010"
down_revision = "0009"

_MEASURES = (
    "accuracy",
    "fluency",
    "prosody",
    "completeness",
    "words_correct_per_minute",
    "reading_accuracy",
    "mispronunciations",
    "omissions",
    "insertions",
    "repetitions",
    "self_corrections",
)


def upgrade() -> None:
    for table in ("attempts", "inbox"):
        op.add_column(table, sa.Column("source", sa.String(20)))
        op.add_column(table, sa.Column("timed_seconds", sa.Integer()))
    for column in (
        sa.Column("opens_at", sa.DateTime(timezone=True)),
        sa.Column("is_for_all", sa.Boolean(), nullable=False, server_default=sa.true()),
        sa.Column("group_name", sa.Text()),
        sa.Column("timed_seconds", sa.Integer()),
        sa.Column("test_minutes", sa.Integer()),
        sa.Column("released_at", sa.DateTime(timezone=True)),
    ):
        op.add_column("assignments", column)
    op.create_table(
        "recipients", _key("assignment_id", "assignments"), _key("learner_id", "users", index=True)
    )
    op.create_table(
        "sittings",
        _key("assignment_id", "assignments"),
        _key("learner_id", "users", index=True),
        sa.Column("started_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("ends_at", sa.DateTime(timezone=True), nullable=False),
    )
    op.create_table(
        "attempts_in_tests", _key("attempt_id", "attempts"), _key("assignment_id", "assignments", index=True)
    )
    op.create_table(
        "reading_measures",
        _key("attempt_id", "attempts"),
        *(sa.Column(name, sa.Integer(), nullable=False) for name in _MEASURES),
    )
    op.create_table(
        "class_groups",
        sa.Column("id", sa.Integer(), primary_key=True),
        sa.Column("class_id", sa.Integer(), sa.ForeignKey("classes.id", ondelete="CASCADE"), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.UniqueConstraint("class_id", "name"),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "group_members", _key("group_id", "class_groups"), _key("learner_id", "users", index=True)
    )
    op.create_table(
        "school_terms",
        sa.Column("id", sa.Integer(), primary_key=True),
        sa.Column("name", sa.Text(), nullable=False, unique=True),
        sa.Column("first_day", sa.Date(), nullable=False),
        sa.Column("last_day", sa.Date(), nullable=False),
        sqlite_autoincrement=True,
    )
    op.add_column(
        "reviews", sa.Column("is_override", sa.Boolean(), nullable=False, server_default=sa.false())
    )
    _note_overrides()


def _key(name: str, table: str, *, index: bool = False) -> sa.Column[Any]:
    refers = sa.ForeignKey(f"{table}.id", ondelete="CASCADE")
    return sa.Column(name, sa.Integer(), refers, primary_key=True, index=index)


def _note_overrides() -> None:
    """Compare each review with the result that its teacher saw."""
    db = op.get_bind()
    reviewed = sa.text(
        "SELECT reviews.attempt_id, teacher_score, verdicts, assessment FROM reviews"
        " JOIN attempts ON attempts.id = reviews.attempt_id JOIN results ON results.id = reviews.result_id"
    ).columns(verdicts=sa.JSON(), assessment=sa.JSON())
    overrides = [
        {"id": attempt_id}
        for attempt_id, score, verdicts, shown in db.execute(reviewed.execution_options(yield_per=200))
        if score != (shown["scores"] or {}).get("overall")
        or verdicts != [word["verdict"] for word in shown["words"]]
    ]
    if overrides:
        db.execute(sa.text("UPDATE reviews SET is_override = true WHERE attempt_id = :id"), overrides)
