"""The tables of signing in through another system: providers, identities and handshakes."""

from datetime import datetime
from typing import Any

from sqlalchemy import JSON, ForeignKey, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column

from app.models.base import NEVER_REUSE_IDS, Base, CreatedAt


class SsoProvider(Base):
    """An OpenID Connect provider. `discovered` is its metadata, as read when an admin last saved it."""

    __tablename__ = "sso_providers"
    __table_args__ = (UniqueConstraint("issuer", "client_id"), NEVER_REUSE_IDS)

    id: Mapped[int] = mapped_column(primary_key=True)
    name: Mapped[str]
    issuer: Mapped[str]
    client_id: Mapped[str]
    client_secret: Mapped[str]
    origins: Mapped[list[str]] = mapped_column(JSON)
    discovered: Mapped[dict[str, str]] = mapped_column(JSON)
    domains: Mapped[list[str]] = mapped_column(JSON, default=list)
    tenants: Mapped[list[str]] = mapped_column(JSON, default=list)
    teacher_claim: Mapped[str] = mapped_column(default="")
    teacher_values: Mapped[list[str]] = mapped_column(JSON, default=list)
    makes_accounts: Mapped[bool] = mapped_column(default=False)


class Identity(Base):
    """An account's subject at one provider or one platform. Nothing else, such as a name, finds the account.

    `gave_teaching` says that the teacher's role came from there, and so may be taken back from there.
    """

    __tablename__ = "identities"
    __table_args__ = (
        UniqueConstraint("provider_id", "subject"),
        UniqueConstraint("platform_id", "subject"),
        NEVER_REUSE_IDS,
    )

    id: Mapped[int] = mapped_column(primary_key=True)
    user_id: Mapped[int] = mapped_column(ForeignKey("users.id", ondelete="CASCADE"), index=True)
    provider_id: Mapped[int | None] = mapped_column(ForeignKey("sso_providers.id", ondelete="CASCADE"))
    platform_id: Mapped[int | None] = mapped_column(ForeignKey("lti_platforms.id", ondelete="CASCADE"))
    subject: Mapped[str]
    gave_teaching: Mapped[bool] = mapped_column(default=False)
    created_at: Mapped[CreatedAt]


class Handshake(Base):
    """A step that can be finished once, such as a sign-in that has left for the provider."""

    __tablename__ = "handshakes"

    token_hash: Mapped[str] = mapped_column(primary_key=True)
    purpose: Mapped[str]
    user_id: Mapped[int | None] = mapped_column(ForeignKey("users.id", ondelete="CASCADE"), index=True)
    details: Mapped[dict[str, Any]] = mapped_column(JSON)
    expires_at: Mapped[datetime] = mapped_column(index=True)
