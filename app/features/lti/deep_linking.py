"""Deep Linking 2.0: a teacher picks the work, and the platform gets a link to it."""

import secrets
from dataclasses import dataclass
from datetime import timedelta
from typing import Any

from sqlalchemy.orm import Session

from app.core.errors import Forbidden, Invalid
from app.features.accounts.tokens import new_token
from app.features.assignments import service as assignments
from app.features.classes import service as classes
from app.features.federation import handshakes, hosts
from app.features.lessons import service as lessons
from app.features.lti import keys, links, platforms
from app.features.lti.messages import CLAIM, DEEP_LINKING_CLAIM, DeepLinkingClaim
from app.models.accounts import User
from app.models.classes import SchoolClass
from app.models.federation import Handshake
from app.models.lti import LtiChoice, LtiCourse, LtiPlatform

_PURPOSE = "request to choose"
_TIME_TO_CHOOSE = timedelta(hours=2)
_RESOURCE_LINK = "ltiResourceLink"


@dataclass(frozen=True)
class PendingChoice:
    handshake: Handshake
    platform: LtiPlatform
    school_class: SchoolClass


def begin(
    db: Session, platform: LtiPlatform, course: LtiCourse, teacher: User, settings: DeepLinkingClaim
) -> str:
    """Keep a deep linking request, and return the token that opens it."""
    hosts.require_named(platform.origins, settings.deep_link_return_url)
    if _RESOURCE_LINK not in settings.accept_types:
        raise Invalid("This place in the course takes no links to activities. Add an assignment instead.")
    token = new_token()
    details = {
        "platform": platform.id,
        "class": course.class_id,
        "deployment": course.deployment_id,
        "return_url": settings.deep_link_return_url,
        "data": settings.data,
    }
    handshakes.begin(db, _PURPOSE, token, details, user=teacher, lasts=_TIME_TO_CHOOSE)
    return token


def pending(db: Session, teacher: User, token: str) -> PendingChoice:
    handshake = handshakes.get(db, _PURPOSE, token)
    if handshake.user_id != teacher.id:
        raise Forbidden("Someone else began this. Start again from your course.")
    platform = platforms.get(db, handshake.details["platform"])
    return PendingChoice(handshake, platform, classes.get_taught(db, teacher, handshake.details["class"]))


def choose(
    db: Session,
    teacher: User,
    asked: PendingChoice,
    *,
    lesson_id: int | None,
    assignment_id: int | None,
    launch_url: str,
) -> dict[str, Any]:
    """The content item for one of the class's assignments, or else for a lesson."""
    if assignment_id:
        lesson = assignments.pick(assignments.of_class(db, asked.school_class), assignment_id).lesson
    elif lesson_id:
        lesson = lessons.get_offered(db, teacher, lesson_id)
    else:
        raise Invalid("Choose a lesson.")
    if not lesson.items:
        raise Invalid("That lesson has no items yet. Add some, then choose it.")
    code = secrets.token_urlsafe(16)
    db.add(
        LtiChoice(code=code, platform_id=asked.platform.id, lesson_id=lesson.id, assignment_id=assignment_id)
    )
    return {
        "type": _RESOURCE_LINK,
        "title": lesson.title,
        "url": launch_url,
        "custom": {links.CHOICE_PARAMETER: code, links.DUE_PARAMETER: "$ResourceLink.submission.endDateTime"},
        "lineItem": {"label": lesson.title, "scoreMaximum": 100},
    }


def respond(db: Session, asked: PendingChoice, items: list[dict[str, Any]]) -> tuple[str, str]:
    """End the request. Returns the platform's address, and the JWT for the browser to post there."""
    handshakes.spend(db, asked.handshake)
    details = asked.handshake.details
    claims = {
        "iss": asked.platform.client_id,
        "aud": asked.platform.issuer,
        "nonce": secrets.token_urlsafe(),
        CLAIM + "version": "1.3.0",
        CLAIM + "message_type": "LtiDeepLinkingResponse",
        CLAIM + "deployment_id": details["deployment"],
        DEEP_LINKING_CLAIM + "content_items": items,
    }
    if details["data"] is not None:
        claims[DEEP_LINKING_CLAIM + "data"] = details["data"]
    return details["return_url"], keys.sign(db, claims)
