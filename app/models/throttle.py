"""The table of rate-limit counters."""

from datetime import datetime

from sqlalchemy.orm import Mapped, mapped_column

from app.models.base import Base


class Throttle(Base):
    """A rate-limit counter, whose window began with its first request."""

    __tablename__ = "throttles"

    name: Mapped[str] = mapped_column(primary_key=True)
    used: Mapped[int]
    ends_at: Mapped[datetime]
