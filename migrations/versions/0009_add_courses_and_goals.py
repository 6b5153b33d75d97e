"""Tie lessons to the shipped courses, and add dialogue cues and a learner's goals."""

import sqlalchemy as sa
from alembic import op

revision = "0009"
down_revision = "0008"


def upgrade() -> None:
    op.add_column("lessons", sa.Column("course_key", sa.Text()))
    op.create_index("ix_lessons_course_key", "lessons", ["course_key"], unique=True)
    op.add_column("items", sa.Column("cue", sa.Text()))
    op.add_column("users", sa.Column("goal", sa.String(20)))
    op.add_column("users", sa.Column("daily_goal", sa.Integer(), nullable=False, server_default="10"))
