"""Alignment on made-up posteriorgrams, in which what was said is known exactly."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from engine.acoustic.alignment import align
from engine.acoustic.codes import BLANK, CODE_COUNT, CODES, SYMBOLS
from engine.acoustic.recogniser import Posteriorgram
from engine.scoring.phone.insertions import classify_insertions
from engine.text.frontend import read_text

FRAMES_PER_PHONE = 4


def heard(phones):
    """Each phone lasts four frames and spikes in its second. A full stop is as long a silence."""
    codes = np.array([CODES.get(phone, BLANK) for phone in f". . {phones} . .".split()])
    spans = np.repeat(codes, FRAMES_PER_PHONE)
    spikes = np.where(np.arange(len(spans)) % FRAMES_PER_PHONE == 1, spans, BLANK)
    return Posteriorgram(
        *(np.where(np.eye(CODE_COUNT)[each], -0.002, -10).astype(np.float32) for each in (spikes, spans)),
        np.zeros(len(spans), np.float32),
    )


def aligned(text, phones):
    return align(heard(phones), read_text(text))


def insertions_of(alignment):
    return classify_insertions(alignment.insertions, alignment)


def likeliest(alignment):
    return [SYMBOLS[code] for code in alignment.posteriors.argmax(axis=1)]


def test_each_phone_of_a_right_reading_gets_its_own_frames():
    alignment = aligned("big bus", "B IH G . . B AH S")
    assert alignment.spans[:, 0].tolist() == [8, 12, 16, 28, 32, 36]
    assert likeliest(alignment) == ["B", "IH", "G", "B", "AH", "S"]
    assert alignment.insertions == ()


def test_a_substituted_phone_is_named_and_its_neighbours_are_not_doubted():
    alignment = aligned("think", "S IH NG K")
    assert likeliest(alignment) == ["S", "IH", "NG", "K"]
    assert np.exp(alignment.posteriors[range(4), alignment.codes]).round(1).tolist() == [0, 1, 1, 1]


def test_a_dropped_phone_is_likeliest_to_be_none():
    assert likeliest(aligned("two cats", "T UW K AE T")) == ["T", "UW", "K", "AE", "T", ""]


def test_the_reading_that_was_said_is_chosen():
    assert aligned("read", "R EH D").words[0].pronunciation.phones == ("R", "EH", "D")
    assert aligned("read", "R IY D").words[0].pronunciation.phones == ("R", "IY", "D")


def test_a_skipped_word_is_left_out():
    assert [word.index for word in aligned("the big red bus", "DH AH B IH G B AH S").words] == [0, 1, 3]


def test_a_reading_may_stop_long_before_the_end():
    alignment = aligned("big fluffy " + "cat " * 60, "B IH G F L AH F IY")
    assert [word.index for word in alignment.words] == [0, 1]


def test_a_repeated_word_is_told_from_an_unrelated_one():
    (repeated,) = insertions_of(aligned("we like tea", "W IY L AY K . L AY K T IY"))
    (unrelated,) = insertions_of(aligned("we like tea", "W IY L AY K . JH UW S . T IY"))
    assert repeated.kind == "repetition"
    assert (unrelated.kind, unrelated.before_word, unrelated.start, unrelated.end) == ("extra", 2, 32, 44)


@given(
    st.lists(st.sampled_from(["a", "no", "strengths", "banana", "I"]), min_size=1, max_size=8),
    st.lists(st.sampled_from([".", "AH", "N", "OW", "S", "B", "AY"]), max_size=25),
)
def test_whatever_was_said_phones_have_frames_of_their_own_in_order(words, phones):
    alignment = aligned(" ".join(words), " ".join(phones))
    assert (np.diff(alignment.spans) > 0).all()
    assert (np.diff(alignment.spans.ravel()) >= 0).all()
    assert np.isfinite(alignment.posteriors).all()
    assert len(alignment.codes) == sum(len(word.pronunciation.phones) for word in alignment.words)
