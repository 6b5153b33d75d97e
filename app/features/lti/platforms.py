"""The platforms that an admin has registered."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.core.database import lock_for_writing
from app.core.errors import Forbidden, Invalid, NotFound
from app.features.federation import hosts
from app.features.lti import keys
from app.models import audit
from app.models.accounts import User
from app.models.lti import LtiPlatform


@dataclass(frozen=True, kw_only=True)
class PlatformDraft:
    """A platform's settings as typed."""

    name: str = ""
    addresses: str = ""
    issuer: str = ""
    client_id: str = ""
    deployments: str = ""
    login_url: str = ""
    token_url: str = ""
    token_audience: str = ""
    keys_url: str = ""

    @classmethod
    def of(cls, platform: LtiPlatform) -> Self:
        return cls(
            name=platform.name,
            addresses=" ".join(platform.origins),
            issuer=platform.issuer or "",
            client_id=platform.client_id or "",
            deployments=" ".join(platform.deployments),
            login_url=platform.login_url,
            token_url=platform.token_url,
            token_audience=platform.token_audience,
            keys_url=platform.keys_url,
        )


def list_all(db: Session) -> Sequence[LtiPlatform]:
    return db.scalars(select(LtiPlatform).order_by(LtiPlatform.id)).all()


def get(db: Session, platform_id: int) -> LtiPlatform:
    platform = db.get(LtiPlatform, platform_id)
    if platform is None:
        raise NotFound
    return platform


def find(db: Session, issuer: str, client_id: str) -> LtiPlatform:
    """The platform that a login names. It may leave out the client id if it has only one."""
    found = [each for each in list_all(db) if each.issuer == issuer and client_id in ("", each.client_id)]
    if not found:
        raise Forbidden("This platform and client id are not registered here. Ask your admin.")
    if len(found) > 1:
        raise Forbidden("This platform is registered twice, and did not send its client id. Ask your admin.")
    return found[0]


def all_origins(db: Session) -> list[str]:
    return sorted({origin for origins in db.scalars(select(LtiPlatform.origins)) for origin in origins})


def check_name(name: str) -> None:
    if not 0 < len(name) <= 80:
        raise Invalid("Give the platform a name of up to 80 letters.")


def save(db: Session, admin: User | None, draft: PlatformDraft, stored: LtiPlatform | None) -> None:
    """Add or change a platform. It keeps its issuer, since another's subjects would open its accounts."""
    check_name(draft.name)
    issuer = (stored and stored.issuer) or draft.issuer
    urls = [draft.login_url, draft.token_url, draft.keys_url]
    if not (issuer and draft.client_id and all(urls)):
        raise Invalid("Give the issuer, the client id, and the platform's three URLs.")
    origins = list(dict.fromkeys([*hosts.parse_origins(draft.addresses), *map(hosts.origin_of, urls)]))
    lock_for_writing(db)
    same = db.scalar(select(LtiPlatform).filter_by(issuer=issuer, client_id=draft.client_id))
    if same not in (None, stored):
        raise Invalid("A platform with this issuer and client id exists already.")
    keys.ensure(db)
    platform = stored or LtiPlatform()
    platform.name, platform.origins, platform.invitation_hash = draft.name, origins, None
    platform.issuer, platform.client_id = issuer, draft.client_id
    platform.deployments = hosts.split_list(draft.deployments)
    platform.login_url, platform.token_url, platform.keys_url = urls
    platform.token_audience = draft.token_audience
    db.add(platform)
    audit.record(db, admin, audit.Action.policy, f"Platform “{platform.name}” saved.")


def remove(db: Session, admin: User, platform: LtiPlatform) -> None:
    """Delete a platform with its links. Accounts, classes and marks stay."""
    audit.record(db, admin, audit.Action.policy, f"Platform “{platform.name}” deleted.")
    db.delete(platform)
