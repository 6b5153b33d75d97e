import pytest
from hypothesis import given
from hypothesis import strategies as st

from app.core.errors import Busy, NotFound, Unavailable
from app.jobs.cluster.codec import decode, encode
from app.models.prompt import ExampleRecording, Prompt
from engine import Amendment, Refusal, SayableError
from engine.errors import ModelError

plain = st.none() | st.booleans() | st.integers() | st.floats(allow_nan=False) | st.text() | st.binary()


@given(st.recursive(plain, lambda inner: st.tuples(inner, inner) | st.dictionaries(plain, inner, max_size=3)))
def test_plain_values_come_back_equal(value):
    assert decode(encode(value)) == value


def test_a_prompt_keeps_its_fingerprint():
    take = ExampleRecording(upload_key="a", playback_key="b", edges=[[0.0, 0.25]])
    prompt = Prompt(
        text="Sadhbh",
        language="en",
        phones=[None],
        amendments=(Amendment("Sadhbh", ("S",)),),
        recordings=(take,),
    )
    assert decode(encode(prompt)).fingerprint() == prompt.fingerprint()


@pytest.mark.parametrize(
    ("error", "kind"),
    [
        (Refusal("no_speech", "Hush."), Refusal),
        (NotFound(), NotFound),
        (Busy(), Unavailable),
        (ModelError("x"), SayableError),
    ],
)
def test_an_error_keeps_its_kind_and_its_message(error, kind):
    back = decode(encode(error))
    assert (type(back), str(back)) == (kind, str(error))


def test_an_unknown_type_is_refused():
    with pytest.raises(TypeError, match="set"):
        encode({1})
