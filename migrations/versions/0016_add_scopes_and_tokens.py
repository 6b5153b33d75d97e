"""Add API keys' scopes and short-lived tokens. An existing key keeps the two rights that it had."""

import sqlalchemy as sa
from alembic import op

revision = "0016"
down_revision = "0015"


def upgrade() -> None:
    op.add_column("api_keys", sa.Column("scopes", sa.Text(), nullable=False, server_default="assess metrics"))
    op.create_table(
        "api_tokens",
        sa.Column("token_hash", sa.Text(), nullable=False),
        sa.Column("key_id", sa.Integer(), nullable=False),
        sa.Column("expires_at", sa.DateTime(timezone=True), nullable=False),
        sa.PrimaryKeyConstraint("token_hash", name="pk_api_tokens"),
        sa.ForeignKeyConstraint(["key_id"], ["api_keys.id"], name="fk_api_tokens_key_id", ondelete="CASCADE"),
    )
    op.create_index("ix_api_tokens_key_id", "api_tokens", ["key_id"])
    op.create_index("ix_api_tokens_expires_at", "api_tokens", ["expires_at"])
