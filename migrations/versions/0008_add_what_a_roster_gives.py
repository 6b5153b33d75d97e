"""Add the student id, email address and name that a roster gives a learner."""

import sqlalchemy as sa
from alembic import op

revision = "0008"
down_revision = "0007"


def upgrade() -> None:
    for name in ("student_id", "email", "roster_name"):
        op.add_column("users", sa.Column(name, sa.Text()))
