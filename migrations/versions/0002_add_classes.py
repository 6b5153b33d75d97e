"""Add classes and assignments."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    op.add_column("users", sa.Column("first_language", sa.Text()))
    op.add_column("users", sa.Column("age_group", _choice("agegroup", "child", "teen", "adult")))
    op.add_column("users", sa.Column("locale", sa.Text()))

    op.create_table(
        "classes",
        sa.Column("id", sa.Integer(), primary_key=True),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("code", sa.Text(), nullable=False),
        sa.Column("archived", sa.Boolean(), nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.UniqueConstraint("code"),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "enrolments",
        _part_of("classes", "class_id", primary_key=True),
        _part_of("users", "learner_id", primary_key=True, index=True),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
    )
    op.create_table(
        "teachings",
        _part_of("classes", "class_id", primary_key=True),
        _part_of("users", "teacher_id", primary_key=True, index=True),
    )
    op.create_table(
        "assignments",
        sa.Column("id", sa.Integer(), primary_key=True),
        _part_of("classes", "class_id", index=True),
        _part_of("lessons", "lesson_id", index=True),
        sa.Column("due_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("max_attempts", sa.Integer()),
        sa.Column("strictness", _choice("strictness", "gentle", "standard", "strict"), nullable=False),
        sa.Column("counting", _choice("counting", "best", "latest", "mean"), nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "submissions",
        _part_of("attempts", "attempt_id", primary_key=True),
        _part_of("assignments", "assignment_id", primary_key=True),
        _part_of("users", "learner_id", index=True),
        _part_of("items", "item_id", index=True),
        sa.Column("number", sa.Integer(), nullable=False),
        sa.UniqueConstraint("assignment_id", "learner_id", "item_id", "number"),
    )


def _choice(name: str, *values: str) -> sa.Enum:
    return sa.Enum(*values, name=name, native_enum=False, length=20)


def _part_of(table: str, name: str, *, primary_key: bool = False, index: bool = False) -> sa.Column[int]:
    key = sa.ForeignKey(f"{table}.id", ondelete="CASCADE")
    return sa.Column(name, sa.Integer(), key, nullable=False, primary_key=primary_key, index=index)
