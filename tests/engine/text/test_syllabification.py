import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from engine.text.cmu_dictionary import entries
from engine.text.frontend import read_text
from engine.text.phones import VOWELS

WORDS = [word for word, _ in entries() if word.isalpha() and len(word) > 6][::10]


@pytest.mark.parametrize(
    "parted",
    [
        "ba|na|na", "think|ing", "hap|py", "com|pu|ter", "ta|ble", "win|ter", "teach|er", "want|ed",
        "Wednes|day", "did|n’t", "with|out", "ex|am|ple", "sci|ence", "well-|known", "ca|fé", "B|B|C",
        "ar|rive", "a|round", "cor|rect", "pa|rade", "o|ri|gi|nal", "hur|ry", "for|e|ver", "o|ver|eat",
        "bar|ri|er", "gi|raffe", "swin|dl|er",
    ],
)  # fmt: skip
def test_syllables_part_the_letters_as_typed(word, parted):
    syllables = word(parted.replace("|", "")).pronunciations[0].syllables
    assert [syllable.text for syllable in syllables] == parted.split("|")


def test_each_syllable_has_its_own_sounds_and_stress(word):
    syllables = word("banana").pronunciations[0].syllables
    assert [("".join(part.ipa), part.stress) for part in syllables] == [("bə", 0), ("næ", 1), ("nə", 0)]


def test_a_teacher_may_choose_the_breaks(word):
    syllables = word("ban·an·a").pronunciations[0].syllables
    assert [(part.text, part.phones) for part in syllables] == [
        ("ban", ("B", "AH", "N")),
        ("an", ("AE", "N")),
        ("a", ("AH",)),
    ]


@settings(max_examples=300)
@given(st.sampled_from(WORDS), st.sampled_from([str.lower, str.title]), st.sampled_from(["en", "en-GB"]))
def test_the_syllables_of_any_reading_spell_the_word_and_each_has_a_vowel(text, case, language):
    (word,) = read_text(case(text), language=language).words
    for reading in word.pronunciations:
        assert "".join(syllable.text for syllable in reading.syllables) == case(text)
        assert all(syllable.text and not VOWELS.isdisjoint(syllable.phones) for syllable in reading.syllables)
