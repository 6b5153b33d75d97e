"""The table of submitted forms."""

from datetime import datetime

from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, mapped_column

from app.models.base import Base, CreatedAt


class FormSubmission(Base):
    """The idempotency record of one submitted form. It is in progress until `finished_at` is set."""

    __tablename__ = "form_submissions"

    fingerprint: Mapped[str] = mapped_column(primary_key=True)
    session_hash: Mapped[str | None] = mapped_column(
        ForeignKey("sign_ins.token_hash", ondelete="CASCADE"), index=True
    )
    """The session after the response. Signing out deletes the row, as computers are shared."""
    created_at: Mapped[CreatedAt]
    finished_at: Mapped[datetime | None]
    response: Mapped[bytes | None]
    """Encrypted with a key that only the same request can give."""
    has_body: Mapped[bool] = mapped_column(default=False)
