"""Add accepted pronunciations."""

import sqlalchemy as sa
from alembic import op

revision = "0006"
down_revision = "0005"


def upgrade() -> None:
    op.create_table(
        "pronunciation_decisions",
        sa.Column("id", sa.Integer(), primary_key=True),
        sa.Column("owner_id", sa.Integer(), sa.ForeignKey("users.id", ondelete="CASCADE"), nullable=False),
        sa.Column("word", sa.Text(), nullable=False),
        sa.Column("phones", sa.Text(), nullable=False),
        sa.Column("ruling", sa.Text(), nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.UniqueConstraint("owner_id", "word", "phones"),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "listenings",
        sa.Column(
            "example_id", sa.Integer(), sa.ForeignKey("examples.id", ondelete="CASCADE"), primary_key=True
        ),
        sa.Column("model_version", sa.Text(), nullable=False),
    )
    op.create_table(
        "sayings",
        sa.Column(
            "example_id",
            sa.Integer(),
            sa.ForeignKey("listenings.example_id", ondelete="CASCADE"),
            primary_key=True,
        ),
        sa.Column("position", sa.Integer(), primary_key=True),
        sa.Column("word", sa.Text(), nullable=False),
        sa.Column("is_unusual", sa.Boolean(), nullable=False),
        sa.Column("saying", sa.LargeBinary(), nullable=False),
    )
