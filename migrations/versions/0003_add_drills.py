"""Add drills."""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    op.create_table(
        "drill_cards",
        sa.Column("id", sa.Integer(), primary_key=True),
        sa.Column("learner_id", sa.Integer(), sa.ForeignKey("users.id", ondelete="CASCADE"), nullable=False),
        sa.Column(
            "topic", sa.Enum("sound", "word", name="topic", native_enum=False, length=20), nullable=False
        ),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("language", sa.Text(), nullable=False),
        sa.Column("due_on", sa.Date(), nullable=False),
        sa.Column("practised_on", sa.Date()),
        sa.Column("memory", sa.JSON(none_as_null=True)),
        sa.Column("memory_before", sa.JSON(none_as_null=True)),
        sa.UniqueConstraint("learner_id", "topic", "name"),
    )
    op.create_table(
        "drill_steps",
        sa.Column("id", sa.Integer(), primary_key=True),
        sa.Column("learner_id", sa.Integer(), sa.ForeignKey("users.id", ondelete="CASCADE"), nullable=False),
        sa.Column(
            "card_id",
            sa.Integer(),
            sa.ForeignKey("drill_cards.id", ondelete="CASCADE"),
            nullable=False,
            index=True,
        ),
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("content", sa.JSON(), nullable=False),
        sa.Column("score", sa.Integer()),
        sa.UniqueConstraint("learner_id", "day", "position"),
        sqlite_autoincrement=True,
    )
