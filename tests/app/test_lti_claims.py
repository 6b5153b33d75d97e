"""Reading the claims of an LTI launch."""

from hypothesis import given
from hypothesis import strategies as st

from app.features.federation.id_tokens import TokenRefused
from app.features.lti import messages
from tests.support.lti_platform import CLAIM

VALID_CLAIMS = {
    "sub": "l",
    CLAIM + "version": "1.3.0",
    CLAIM + "message_type": "LtiResourceLinkRequest",
    CLAIM + "deployment_id": "d-1",
    CLAIM + "roles": [],
    CLAIM + "context": {"id": "course-1"},
    CLAIM + "resource_link": {"id": "link-1"},
    CLAIM + "custom": [],
}
JSON_VALUES = st.recursive(
    st.none() | st.booleans() | st.integers() | st.sampled_from(["", "a", "\0", "\ud800", "x" * 300]),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(st.sampled_from(["id", "title"]), inner),
    max_leaves=3,
)


@given(st.sampled_from(list(VALID_CLAIMS)), JSON_VALUES)
def test_any_value_of_a_claim_gives_storable_ids_or_a_refusal_that_names_it(name, value):
    try:
        message = messages.parse(VALID_CLAIMS | {name: value})
    except TokenRefused as refusal:
        message = str(refusal)
    if isinstance(message, str):
        assert f"its {name.removeprefix(CLAIM)} claim" in message
    else:
        ids = message.sub, message.deployment_id, message.context.id, message.resource_link.id
        assert all(each.isprintable() and 0 < len(each) <= 255 for each in ids)
