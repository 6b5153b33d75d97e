"""Add the size of an attempt's audio, and let an upload have no playback copy."""

import sqlalchemy as sa
from alembic import op

revision = "0017"
down_revision = "0016"


def upgrade() -> None:
    op.add_column("attempts", sa.Column("audio_bytes", sa.Integer(), nullable=False, server_default="0"))
    with op.batch_alter_table("inbox", table_kwargs={"sqlite_autoincrement": True}) as inbox:
        inbox.alter_column("playback_key", existing_type=sa.Text(), nullable=True)
