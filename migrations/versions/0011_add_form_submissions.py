"""Add the idempotency records of forms."""

import sqlalchemy as sa
from alembic import op

revision = "0011"
down_revision = "0010"


def upgrade() -> None:
    op.create_table(
        "form_submissions",
        sa.Column("fingerprint", sa.Text(), primary_key=True),
        sa.Column(
            "session_hash", sa.Text(), sa.ForeignKey("sign_ins.token_hash", ondelete="CASCADE"), index=True
        ),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("finished_at", sa.DateTime(timezone=True)),
        sa.Column("response", sa.LargeBinary()),
        sa.Column("has_body", sa.Boolean(), nullable=False),
    )
