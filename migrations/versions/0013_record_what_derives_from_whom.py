"""Record the sources of merger analyses and the speakers of references, so that erasure finds both."""

import sqlalchemy as sa
from alembic import op

revision = "0013"
down_revision = "0012"


def upgrade() -> None:
    op.create_table(
        "sound_group_sources",
        sa.Column(
            "analysis_id",
            sa.Integer(),
            sa.ForeignKey("sound_groups.id", ondelete="CASCADE"),
            primary_key=True,
        ),
        sa.Column(
            "attempt_id",
            sa.Integer(),
            sa.ForeignKey("attempts.id", ondelete="CASCADE"),
            primary_key=True,
            index=True,
        ),
    )
    op.create_table(
        "reference_files",
        sa.Column("upload_key", sa.Text(), primary_key=True),
        sa.Column("playback_key", sa.Text(), nullable=False),
        sa.Column(
            "added_by_id",
            sa.Integer(),
            sa.ForeignKey("users.id", ondelete="CASCADE"),
            nullable=False,
            index=True,
        ),
    )
    op.execute(
        "INSERT INTO reference_files SELECT upload_key, MIN(playback_key), MIN(added_by_id) FROM examples "
        "WHERE attempt_id IS NULL AND added_by_id IS NOT NULL GROUP BY upload_key"
    )
