import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine import Amendment, Refusal
from engine.text.frontend import read_text
from engine.text.phones import ARPABET

ROISIN = Amendment("Roisin", ("R", "OW0", "SH", "IY1", "N"))


def readings(text, *amendments, **options):
    word = read_text(text, amendments=amendments, **options).words[0]
    return [" ".join(each.arpabet) for each in word.pronunciations]


@pytest.mark.parametrize("language", ["en", "en-GB"])
@pytest.mark.parametrize("typed", ["Roisin", "roisin", "Róisín", "Roi·sin"])
def test_an_accepted_pronunciation_takes_the_place_of_a_guess(typed, language):
    assert readings(typed, ROISIN, language=language) == ["R OW0 SH IY1 N"]
    assert not read_text(typed, amendments=[ROISIN]).words[0].pronunciations[0].guessed


def test_it_reaches_possessives_compounds_and_the_voice():
    assert readings("Roisin’s", ROISIN) == ["R OW0 SH IY1 N Z"]
    assert readings("Roisin-Ann", ROISIN) == ["R OW0 SH IY1 N AE1 N"]
    assert read_text("Hi Roisin", amendments=[ROISIN]).phonetic == "Hi [[ɹoʊʃˈiːn]]"


def test_it_joins_the_dictionarys_and_those_of_a_word_that_is_spelled_out():
    assert readings("cat", Amendment("cat", ("K", "AA1", "T"))) == ["K AE1 T", "K AA1 T"]
    assert "S IY1 K W AH0 L" in readings("SQL", Amendment("sql", ("S", "IY1", "K", "W", "AH0", "L")))


def test_a_removed_pronunciation_goes_unless_it_is_the_last():
    assert readings("either", Amendment("either", ("IY1", "DH", "ER0"), accepted=False)) == ["AY1 DH ER0"]
    assert readings("cat", Amendment("cat", ("K", "AE1", "T"), accepted=False)) == ["K AE1 T"]


@pytest.mark.parametrize(
    ("word", "removed", "vowel"),
    [("either", "AY1 DH ER0", "AY1"), ("tomato", "T AH0 M AA1 T OW2", "AA1"), ("on", "AO1 N", "AO1")],
)
def test_a_removed_pronunciation_does_not_come_back_in_its_british_form(word, removed, vowel):
    assert any(vowel in each for each in readings(word, language="en-GB"))
    left = readings(word, Amendment(word, tuple(removed.split()), accepted=False), language="en-GB")
    assert not any(vowel in each for each in left)


def test_fixed_phones_come_before_amendments():
    assert readings("Roisin", ROISIN, phones=[["R", "AA1", "N"]]) == ["R AA1 N"]


def test_phones_that_are_not_arpabet_are_refused():
    with pytest.raises(Refusal, match="“Q” in the phones of “cat”"):
        read_text("cat", amendments=[Amendment("cat", ("Q",))])


@given(st.sampled_from(["x", "Tadhg", "either"]), st.lists(st.sampled_from(ARPABET), min_size=1, max_size=12))
def test_any_run_of_phones_can_be_accepted(word, phones):
    (written,) = read_text(word, amendments=[Amendment(word, tuple(phones))]).words
    assert tuple(phones) in [each.phones for each in written.pronunciations]
