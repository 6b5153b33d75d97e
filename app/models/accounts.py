"""Tables of users, sessions and API keys."""

from datetime import datetime
from enum import StrEnum

from sqlalchemy import Enum, ForeignKey
from sqlalchemy.orm import Mapped, mapped_column

from app.models.base import NEVER_REUSE_IDS, Base, CreatedAt


class Role(StrEnum):
    learner = "learner"
    teacher = "teacher"
    admin = "admin"


class AgeGroup(StrEnum):
    child = "child"
    teen = "teen"
    adult = "adult"

    @property
    def label(self) -> str:
        return {"child": "Under 13", "teen": "13 to 17", "adult": "18 or over"}[self]


class Goal(StrEnum):
    """What a learner wants the language for."""

    school = "school"
    everyday = "everyday"
    work = "work"
    university = "university"


class User(Base):
    """An account of any role.

    `first_language` is a lower-case English name, such as "spanish". `locale` is the pages' language.
    `student_id`, `email` and `roster_name` come from a roster. They are neither verified nor unique, so
    nobody signs in by them. `roster_name` finds the learner in the same roster after they are renamed.
    """

    __tablename__ = "users"
    __table_args__ = NEVER_REUSE_IDS

    id: Mapped[int] = mapped_column(primary_key=True)
    username: Mapped[str] = mapped_column(unique=True)
    name: Mapped[str]
    password_hash: Mapped[str]
    role: Mapped[Role] = mapped_column(Enum(Role, native_enum=False, length=20))
    active: Mapped[bool] = mapped_column(default=True)
    created_at: Mapped[CreatedAt]

    first_language: Mapped[str | None]
    age_group: Mapped[AgeGroup | None] = mapped_column(Enum(AgeGroup, native_enum=False, length=20))
    locale: Mapped[str | None]
    # A language tag without a region.
    learning_language: Mapped[str] = mapped_column(default="en", server_default="en")
    goal: Mapped[Goal | None] = mapped_column(Enum(Goal, native_enum=False, length=20))
    # In scored recordings.
    daily_goal: Mapped[int] = mapped_column(default=10, server_default="10")

    student_id: Mapped[str | None]
    email: Mapped[str | None]
    roster_name: Mapped[str | None]

    @property
    def has_password(self) -> bool:
        """False for an account that a provider or a platform made."""
        return bool(self.password_hash)

    @property
    def is_admin(self) -> bool:
        return self.role is Role.admin

    @property
    def teaches(self) -> bool:
        return self.role is not Role.learner


class LoginSession(Base):
    """A server-side session. Only the token's hash is stored, so a database dump grants no access."""

    __tablename__ = "sign_ins"

    token_hash: Mapped[str] = mapped_column(primary_key=True)
    user_id: Mapped[int] = mapped_column(ForeignKey("users.id", ondelete="CASCADE"), index=True)
    expires_at: Mapped[datetime] = mapped_column(index=True)


class ApiKey(Base):
    """A program's key. `scopes` are its rights, separated by spaces."""

    __tablename__ = "api_keys"
    __table_args__ = NEVER_REUSE_IDS

    id: Mapped[int] = mapped_column(primary_key=True)
    name: Mapped[str]
    token_hash: Mapped[str] = mapped_column(unique=True)
    created_at: Mapped[CreatedAt]
    scopes: Mapped[str] = mapped_column(server_default="assess metrics")


class ApiToken(Base):
    """A short-lived stand-in for an API key."""

    __tablename__ = "api_tokens"

    token_hash: Mapped[str] = mapped_column(primary_key=True)
    key_id: Mapped[int] = mapped_column(ForeignKey("api_keys.id", ondelete="CASCADE"), index=True)
    expires_at: Mapped[datetime] = mapped_column(index=True)
