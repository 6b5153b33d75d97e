"""The third-party login and the launch (LTI Security Framework 5.1)."""

from datetime import timedelta
from urllib.parse import urlencode

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.core.database import lock_for_writing
from app.core.errors import Forbidden
from app.features.classes import service as classes
from app.features.federation import handshakes, id_tokens, identities
from app.features.federation.handshakes import BrowserSecret
from app.features.federation.id_tokens import TokenRefused
from app.features.lti import deep_linking, links, members, messages, platforms
from app.features.lti.messages import LaunchMessage
from app.models.accounts import Role, User
from app.models.base import now
from app.models.classes import SchoolClass
from app.models.lti import LtiCourse, LtiPlatform

_PURPOSE = "launch"
_ROSTER_FRESH_FOR = timedelta(minutes=10)


def begin(
    db: Session, platform: LtiPlatform, secret: BrowserSecret, login: dict[str, str], redirect_uri: str
) -> str:
    """Answer a login initiation with the address of the platform's authentication request."""
    handshakes.begin(db, _PURPOSE, secret.state, {"platform": platform.id})
    query = {
        "scope": "openid",
        "response_type": "id_token",
        "response_mode": "form_post",
        "prompt": "none",
        "client_id": platform.client_id,
        "redirect_uri": redirect_uri,
        "state": secret.state,
        "nonce": secret.nonce,
    } | {name: login[name] for name in ("login_hint", "lti_message_hint") if name in login}
    return f"{platform.login_url}{'&' if '?' in platform.login_url else '?'}{urlencode(query)}"


def finish(db: Session, secret: BrowserSecret, *, state: str, id_token: str, error: str) -> tuple[User, str]:
    """Check a launch, and return its user and the path to open. The account and the class may be new."""
    platform = platforms.get(db, handshakes.finish_sign_in(db, _PURPOSE, state, secret).details["platform"])
    if not id_token:
        raise TokenRefused(f"{platform.name} answered “{identities.plain_text(error)}”")
    claims = id_tokens.verify(
        id_token,
        keys_url=platform.keys_url,
        origins=platform.origins,
        client_id=platform.client_id or "",
        nonce=secret.nonce,
    )
    if claims.get("iss") != platform.issuer:
        raise TokenRefused("it comes from another issuer")
    message = messages.parse(claims)
    if message.deployment_id not in platform.deployments:
        raise TokenRefused(f"it is meant for a deployment that no admin has added: {message.deployment_id}")
    role = messages.course_role(message.roles)
    if role is None:
        raise Forbidden("Only the teachers and learners of this course can open this.")

    lock_for_writing(db)
    identity = members.find(db, platform, message.sub)
    identity = identity or members.create(db, platform, message.sub, identities.name_in(claims))
    user = db.get_one(User, identity.user_id)
    identities.require_active(user)
    if user.is_admin:
        raise Forbidden("An admin cannot sign in through a platform. Use Sayable's own sign-in page.")
    course = _course(db, platform, message, role)
    if db.get_one(SchoolClass, course.class_id).archived and role is Role.learner:
        raise Forbidden("This class is archived. Ask your teacher.")
    members.seat(db, platform, course.class_id, identity, role)
    return user, _destination(db, platform, course, user, role, message)


def _course(db: Session, platform: LtiPlatform, message: LaunchMessage, role: Role) -> LtiCourse:
    context = message.context
    key = {"platform_id": platform.id, "deployment_id": message.deployment_id, "context_id": context.id}
    course = db.scalar(select(LtiCourse).filter_by(**key))
    if course is None:
        name = identities.plain_text(context.title) or identities.plain_text(context.label) or platform.name
        school_class = SchoolClass(name=name, code=classes.new_code())
        db.add(school_class)
        db.flush()
        course = LtiCourse(class_id=school_class.id, **key)
        db.add(course)
    if message.roster and message.roster.context_memberships_url:
        course.members_url = message.roster.context_memberships_url
        is_fresh = course.roster_read_at is not None and course.roster_read_at > now() - _ROSTER_FRESH_FOR
        if role is Role.teacher and not is_fresh:
            course.roster_due_at = now()
    db.flush()
    return course


def _destination(
    db: Session, platform: LtiPlatform, course: LtiCourse, user: User, role: Role, message: LaunchMessage
) -> str:
    if message.kind == messages.DEEP_LINKING and message.deep_linking:
        if role is not Role.teacher:
            raise Forbidden("Only a teacher of this course can choose its work.")
        return f"/lti/choose/{deep_linking.begin(db, platform, course, user, message.deep_linking)}"
    link = links.resolve(db, course, message)
    if role is Role.teacher:
        return f"/teach/classes/{course.class_id}" + (f"?assignment={link.assignment_id}" if link else "")
    return f"/assignments/{link.assignment_id}" if link else "/"
