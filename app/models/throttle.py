"""The table of rate-limit counters."""

from datetime import datetime

from sqlalchemy.orm import Mapped, mapped_column

from app.models.base import Base


class Throttle(Base):
    """The tries in a window that began with the first of them."""

    __tablename__ = "throttles"

    name: Mapped[str] = mapped_column(primary_key=True)
    used: Mapped[int]
    ends_at: Mapped[datetime]
