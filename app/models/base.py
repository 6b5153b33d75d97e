"""The declarative base and shared column types, limited to what both SQLite and PostgreSQL support."""

from datetime import UTC, datetime
from typing import Annotated, Any, ClassVar

from sqlalchemy import DateTime, Dialect, MetaData, Text, TypeDecorator
from sqlalchemy.orm import DeclarativeBase, Mapped, mapped_column

LARGEST_ID = 2**31 - 1


def now() -> datetime:
    return datetime.now(UTC)


class UtcTime(TypeDecorator[datetime]):
    """A timezone-aware UTC datetime column. SQLite would drop the time zone."""

    impl = DateTime(timezone=True)
    cache_ok = True

    def process_bind_param(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        return value and value.astimezone(UTC)

    def process_result_value(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        return value if value is None or value.tzinfo else value.replace(tzinfo=UTC)


CreatedAt = Annotated[datetime, mapped_column(default=now)]


class Base(DeclarativeBase):
    # Named constraints are what lets a later migration change them.
    metadata = MetaData(
        naming_convention={
            "pk": "pk_%(table_name)s",
            "fk": "fk_%(table_name)s_%(column_0_name)s",
            "uq": "uq_%(table_name)s_%(column_0_N_name)s",
            "ix": "ix_%(table_name)s_%(column_0_N_name)s",
        }
    )
    type_annotation_map: ClassVar[dict[Any, Any]] = {datetime: UtcTime, str: Text}


class SiteValue(Base):
    """A key-value row about the whole installation, such as whether the starter course was added."""

    __tablename__ = "facts"

    name: Mapped[str] = mapped_column(primary_key=True)
    value: Mapped[str]


# SQLite would give a deleted row's id to the next one, and an old link would open something else.
NEVER_REUSE_IDS = {"sqlite_autoincrement": True}

DERIVED_FROM_AUDIO = {"from_voice": True}
"""Table `info` flag: the rows derive from an attempt's audio, and are erased with it."""
