"""The claims of a launch that Sayable uses (LTI 1.3 Core 5, Deep Linking 2.0, AGS 2.0 and NRPS 2.0)."""

import re
from collections.abc import Iterable
from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, StringConstraints, ValidationError

from app.features.federation.id_tokens import TokenRefused
from app.models.accounts import Role

CLAIM = "https://purl.imsglobal.org/spec/lti/claim/"
DEEP_LINKING_CLAIM = "https://purl.imsglobal.org/spec/lti-dl/claim/"
DEEP_LINKING = "LtiDeepLinkingRequest"

# Only roles in the course count. Canvas also sends the institution's, which cover its other courses.
_COURSE_ROLE = re.compile(r"(?:http://purl\.imsglobal\.org/vocab/lis/v2/membership[#/])?(\w+)(?:#\w+)?")
_TEACHING_ROLES = {"Instructor", "TeachingAssistant", "ContentDeveloper", "Administrator", "Manager"}

Identifier = Annotated[str, StringConstraints(min_length=1, max_length=255, pattern=r"^[^\x00-\x1f]*$")]
_Url = Annotated[str, StringConstraints(max_length=2000, pattern=r"^[^\x00-\x1f]*$")]
# PHP writes an empty object as [].
_EMPTY_IS_NONE = BeforeValidator(lambda value: value or None)


class ClaimModel(BaseModel):
    model_config = ConfigDict(frozen=True, coerce_numbers_to_str=True, defer_build=True)


class ContextClaim(ClaimModel):
    id: Identifier
    title: Any = None
    label: Any = None


class ResourceLinkClaim(ClaimModel):
    id: Identifier


class GradeServiceClaim(ClaimModel):
    lineitem: _Url | None = None


class RosterServiceClaim(ClaimModel):
    context_memberships_url: _Url | None = None


class DeepLinkingClaim(ClaimModel):
    deep_link_return_url: _Url
    accept_types: list[str]
    data: Any = None


class LaunchMessage(ClaimModel):
    sub: Identifier
    version: Literal["1.3.0"] = Field(validation_alias=CLAIM + "version")
    kind: Literal["LtiResourceLinkRequest", "LtiDeepLinkingRequest"] = Field(
        validation_alias=CLAIM + "message_type"
    )
    deployment_id: Identifier = Field(validation_alias=CLAIM + "deployment_id")
    roles: list[str] = Field(validation_alias=CLAIM + "roles")
    context: ContextClaim = Field(validation_alias=CLAIM + "context")
    resource_link: ResourceLinkClaim | None = Field(None, validation_alias=CLAIM + "resource_link")
    custom: Annotated[dict[str, Any] | None, _EMPTY_IS_NONE] = Field(None, validation_alias=CLAIM + "custom")
    deep_linking: DeepLinkingClaim | None = Field(
        None, validation_alias=DEEP_LINKING_CLAIM + "deep_linking_settings"
    )
    grades: Annotated[GradeServiceClaim | None, _EMPTY_IS_NONE] = Field(
        None, validation_alias="https://purl.imsglobal.org/spec/lti-ags/claim/endpoint"
    )
    roster: Annotated[RosterServiceClaim | None, _EMPTY_IS_NONE] = Field(
        None, validation_alias="https://purl.imsglobal.org/spec/lti-nrps/claim/namesroleservice"
    )


def parse(claims: dict[str, Any]) -> LaunchMessage:
    try:
        message = LaunchMessage.model_validate(claims)
    except ValidationError as error:
        name = str(error.errors()[0]["loc"][0]).rpartition("/")[2]
        raise TokenRefused(f"its {name} claim is missing or cannot be used") from None
    if message.kind == DEEP_LINKING and message.deep_linking is None:
        raise TokenRefused("its deep_linking_settings claim is missing")
    if message.kind != DEEP_LINKING and message.resource_link is None:
        raise TokenRefused("its resource_link claim is missing")
    return message


def course_role(roles: Iterable[str]) -> Role | None:
    """Teacher or learner, and never admin. None is for anyone else, such as a parent who observes."""
    names = {found[1] for role in roles if (found := _COURSE_ROLE.fullmatch(role))}
    if names & _TEACHING_ROLES:
        return Role.teacher
    return Role.learner if "Learner" in names else None
