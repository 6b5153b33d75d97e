"""Add the pronunciations that came with a copied item, and merge other names of Mandarin."""

import sqlalchemy as sa
from alembic import op

revision = "0014"
down_revision = "0013"


def upgrade() -> None:
    op.add_column("items", sa.Column("amendments", sa.JSON()))
    users = sa.table("users", sa.column("first_language", sa.Text()))
    is_mandarin = users.c.first_language.in_(["普通话", "普通話", "汉语", "漢語", "国语", "國語", "mandarín"])
    op.execute(users.update().where(is_mandarin).values(first_language="mandarin"))
