"""Add single sign-on and LTI."""

import sqlalchemy as sa
from alembic import op

revision = "0015"
down_revision = "0014"

_TIME = sa.DateTime(timezone=True)


def _texts(*names: str, nullable: bool = False) -> list[sa.Column[str]]:
    return [sa.Column(name, sa.Text(), nullable=nullable) for name in names]


def _reference(
    name: str, target: str, *, nullable: bool = False, index: bool = False, primary_key: bool = False
) -> sa.Column[int]:
    key = sa.ForeignKey(target, ondelete="CASCADE")
    return sa.Column(name, sa.Integer(), key, nullable=nullable, index=index, primary_key=primary_key)


def upgrade() -> None:
    op.create_table(
        "sso_providers",
        sa.Column("id", sa.Integer(), primary_key=True),
        *_texts("name", "issuer", "client_id", "client_secret", "teacher_claim"),
        *(
            sa.Column(name, sa.JSON(), nullable=False)
            for name in ("origins", "discovered", "domains", "tenants", "teacher_values")
        ),
        sa.Column("makes_accounts", sa.Boolean(), nullable=False),
        sa.UniqueConstraint("issuer", "client_id"),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "lti_platforms",
        sa.Column("id", sa.Integer(), primary_key=True),
        *_texts("name", "login_url", "token_url", "token_audience", "keys_url"),
        *_texts("issuer", "client_id", "invitation_hash", nullable=True),
        sa.Column("origins", sa.JSON(), nullable=False),
        sa.Column("deployments", sa.JSON(), nullable=False),
        sa.Column("created_at", _TIME, nullable=False),
        sa.UniqueConstraint("issuer", "client_id"),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "identities",
        sa.Column("id", sa.Integer(), primary_key=True),
        _reference("user_id", "users.id", index=True),
        _reference("provider_id", "sso_providers.id", nullable=True),
        _reference("platform_id", "lti_platforms.id", nullable=True),
        *_texts("subject"),
        sa.Column("gave_teaching", sa.Boolean(), nullable=False),
        sa.Column("created_at", _TIME, nullable=False),
        sa.UniqueConstraint("provider_id", "subject"),
        sa.UniqueConstraint("platform_id", "subject"),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "handshakes",
        sa.Column("token_hash", sa.Text(), primary_key=True),
        *_texts("purpose"),
        _reference("user_id", "users.id", nullable=True, index=True),
        sa.Column("details", sa.JSON(), nullable=False),
        sa.Column("expires_at", _TIME, nullable=False, index=True),
    )
    op.create_table(
        "lti_keys",
        sa.Column("id", sa.Integer(), primary_key=True),
        sa.Column("public_jwk", sa.JSON(), nullable=False),
        *_texts("private_pem", nullable=True),
        sa.Column("created_at", _TIME, nullable=False),
        sa.Column("retired_at", _TIME),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "lti_known_subjects",
        _reference("platform_id", "lti_platforms.id", primary_key=True),
        sa.Column("subject_hash", sa.Text(), primary_key=True),
    )
    op.create_table(
        "lti_courses",
        _reference("class_id", "classes.id", primary_key=True),
        _reference("platform_id", "lti_platforms.id"),
        *_texts("deployment_id", "context_id"),
        *_texts("members_url", "roster_fault", nullable=True),
        sa.Column("roster_due_at", _TIME, index=True),
        sa.Column("roster_read_at", _TIME),
        sa.UniqueConstraint("platform_id", "deployment_id", "context_id"),
    )
    op.create_table(
        "lti_choices",
        sa.Column("code", sa.Text(), primary_key=True),
        _reference("platform_id", "lti_platforms.id", index=True),
        _reference("lesson_id", "lessons.id", index=True),
        sa.Column(
            "assignment_id", sa.Integer(), sa.ForeignKey("assignments.id", ondelete="SET NULL"), index=True
        ),
    )
    op.create_table(
        "lti_links",
        sa.Column("id", sa.Integer(), primary_key=True),
        _reference("class_id", "lti_courses.class_id"),
        *_texts("resource_link_id", "choice_code"),
        _reference("assignment_id", "assignments.id", index=True),
        *_texts("line_item_url", nullable=True),
        sa.UniqueConstraint("class_id", "resource_link_id"),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "lti_deliveries",
        _reference("link_id", "lti_links.id", primary_key=True),
        _reference("learner_id", "users.id", primary_key=True, index=True),
        sa.Column("revision", sa.Integer(), nullable=False),
        sa.Column("changed_at", _TIME, nullable=False),
        sa.Column("due_at", _TIME, index=True),
        sa.Column("leased_until", _TIME),
        sa.Column("stamped_revision", sa.Integer()),
        sa.Column("stamped_at", _TIME),
        sa.Column("failures", sa.Integer(), nullable=False),
        *_texts("delivered", "fault", nullable=True),
    )
