"""Add accent profiles."""

import sqlalchemy as sa
from alembic import op

revision = "0005"
down_revision = "0004"


def upgrade() -> None:
    op.create_table(
        "voice_traces",
        sa.Column("attempt_id", sa.Integer(), _goes_with("attempts"), primary_key=True),
        sa.Column("space", sa.Text(), nullable=False),
        sa.Column("seconds", sa.Double(), nullable=False),
        sa.Column("trace", sa.LargeBinary(), nullable=False),
    )
    op.create_table(
        "accent_choices",
        sa.Column("learner_id", sa.Integer(), _goes_with("users"), primary_key=True),
        sa.Column("hides_guess", sa.Boolean(), nullable=False),
        sa.Column("may_train", sa.Boolean(), nullable=False),
    )
    op.create_table(
        "accent_models",
        sa.Column("id", sa.Integer(), primary_key=True),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("is_chosen", sa.Boolean(), nullable=False),
        sa.Column("donors", sa.Integer(), nullable=False),
        sa.Column("space", sa.Text()),
        sa.Column("failure", sa.Text()),
        sa.Column("validation", sa.JSON()),
        sa.Column("weights", sa.LargeBinary()),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "accent_donations",
        sa.Column("model_id", sa.Integer(), _goes_with("accent_models"), primary_key=True),
        sa.Column("learner_id", sa.Integer(), _goes_with("users"), primary_key=True, index=True),
    )
    op.create_table(
        "sound_groups",
        sa.Column("id", sa.Integer(), primary_key=True),
        sa.Column("class_id", sa.Integer(), _goes_with("classes"), index=True),
        sa.Column("first_language", sa.Text()),
        sa.Column("checked_at", sa.DateTime(timezone=True)),
        sa.Column("made_at", sa.DateTime(timezone=True)),
        sa.Column("traces", sa.Integer(), nullable=False),
        sa.Column("speakers", sa.Integer(), nullable=False),
        sa.Column("space", sa.Text()),
        sa.Column("sounds", sa.JSON(), nullable=False),
        sa.Column("phone_set", sa.LargeBinary()),
    )


def _goes_with(table: str) -> sa.ForeignKey:
    return sa.ForeignKey(f"{table}.id", ondelete="CASCADE")
