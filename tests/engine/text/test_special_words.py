"""Lengths, addresses, asides, interjections, heteronyms and CMUdict's slips."""

import pytest

from engine.preparation.corrections import with_syllable_counts
from engine.text.frontend import read_text
from engine.text.heteronyms import without_other_senses
from engine.text.phones import parse_pronunciations
from engine.training.cmudict_slips import find_corrections


def words_of(text, **options):
    return [word.text for word in read_text(text, **options).words]


@pytest.mark.parametrize(
    ("text", "spoken"),
    [
        ("8' high", "eight feet high"),
        ("1' high", "one foot high"),
        ('a 12" pizza', "a twelve inch pizza"),
        ("It is 12” wide", "It is twelve inches wide"),
        ("a 6′ ladder", "a six foot ladder"),
        ("10' x 12'", "ten feet by twelve feet"),
        ("10'x12'", "ten feet by twelve feet"),
        ('a 1/2" strip', "a half inch strip"),
        ('by 3/4"', "by three quarters of an inch"),
        ("2½″ long", "two and a half inches long"),
        ("5'10\" tall", "five foot ten tall"),
        ('"I ate a 12" pizza," he said', "I ate a twelve inch pizza, he said"),
        ('She said "I am 12" to me', "She said I am twelve to me"),
        ("Press '8' and \"9\" now", "Press eight and nine now"),
        ("mail.example.org", "mail dot example dot org"),
        ("Ask kim.lee@example.com.", "Ask kim dot lee at example dot com."),
        ("notes.txt", "notes dot T-X-T"),
        ("example.edu.au", "example dot E-D-U dot-A-U"),
        ("I ran.It was fun.it rained", "I ran. It was fun. it rained"),
        ("[door opens] Come in.", "Come in."),
        ("Cats sleep.[12] Dogs² run.³", "Cats sleep. Dogs run."),
        ("5 km²", "five square kilometers"),
        ("[hello]", "hello"),
    ],
)
def test_a_text_is_spoken_as_a_person_reads_it(text, spoken):
    assert read_text(text).spoken.rstrip(".") == spoken.rstrip(".")


def test_an_address_is_one_word_and_an_aside_is_none():
    assert words_of("[sighs] See kim.lee@example.com or www.example.de/a.[1]") == [
        "See",
        "kim.lee@example.com",
        "or",
        "www.example.de/a",
    ]
    assert words_of("[ríe] Hola", language="es") == ["Hola"]


def test_phones_fixed_for_every_written_word_still_fit():
    assert words_of("[door] notes.txt", phones=[None, ["N", "OW1", "T", "S"], None]) == [
        "door",
        "notes",
        "txt",
    ]


def test_a_length_may_be_singular_or_plural(accepts):
    assert accepts("[8'] high", "eight foot")
    assert accepts("[10'] x 12'", "ten")


@pytest.mark.parametrize(
    ("text", "right", "slip"),
    [
        ("animating", "AE1 N AH0 M EY2 T IH0 NG", "AE2 N AH0 M EY1 T IH0 NG G"),
        ("superfluous", "S UW0 P ER1 F L UW0 AH0 S", "S UW1 P ER0 F L W AH2 S"),
        ("matured", "M AH0 CH UH1 R D", None),
        ("privatize", "P R AY1 V AH0 T AY2 Z", "P R IH1 V AH0 T AY2 Z"),
        ("reiterates", "R IY0 IH1 T ER0 EY2 T S", "R IY0 IH1 T ER0 EY2 S"),
        ("anthologist", "AE0 N TH AA1 L AH0 JH IH0 S T", "AE0 N TH AO1 L AH0 G IH2 S T"),
        ("abused", "AH0 B Y UW1 Z D", "AH0 B Y UW1 S T"),
        ("estimated", "EH1 S T AH0 M EY2 T AH0 D", None),
        ("Eww", "IY1 UW0", None),
        ("Awww", "AO1", None),
        ("AWW", "AO1", None),
    ],
)
def test_the_right_reading_comes_first_and_a_slip_does_not_pass(word, text, right, slip):
    readings = [" ".join(each.arpabet) for each in word(text).pronunciations]
    assert (readings[0], slip in readings) == (right, False)


def test_a_slip_is_found_by_its_family_and_an_irregular_word_is_left():
    entries = {
        "plant": "P L AE1 N T", "planted": "P L AE1 N T IH0 D", "planting": "P L AE1 N IH0 NG G",
        "wick": "W IH1 K", "wicks": "W IH1 K S", "wicked": "W IH1 K AH0 D", "wicking": "W IH1 K IH0 NG",
    }  # fmt: skip
    found = find_corrections({word: parse_pronunciations(phones) for word, phones in entries.items()})
    assert found == {"planting": [("P", "L", "AE1", "N", "T", "IH0", "NG")]}


@pytest.mark.parametrize(
    ("marked", "phones"),
    [
        ("I have [read] the book", "R EH D"),
        ("Have you ever [read] it?", "R EH D"),
        ("I [read] it yesterday", "R EH D"),
        ("I will [read] it", "R IY D"),
        ("a new [record]", "R EH K ER D"),
        ("They [record] it", "R AH K AO R D"),
        ("It is [live]", "L AY V"),
        ("She [lives] here", "L IH V Z"),
        ("[Close] the door", "K L OW Z"),
    ],
)
def test_a_heteronym_has_its_sentences_reading_first_and_the_other_still_passes(word, marked, phones):
    found = word(marked)
    assert " ".join(found.pronunciations[0].phones) == phones
    assert 0 < found.in_sense < len(found.pronunciations)


def test_the_model_says_and_a_mistake_is_judged_by_the_sentences_reading():
    script = read_text("I have read the book")
    past, present = script.words[2].pronunciations[:2]
    assert script.phonetic == "I have [[ɹˈɛd]] the book"
    assert without_other_senses(script, [(2, present)]).words[2].pronunciations == (past,)
    assert without_other_senses(script, [(2, past)]) is None


@pytest.mark.parametrize(
    ("letters", "ipa"),
    [
        ("piz·za", "piːt.sə"), ("anx·ious", "æŋk.ʃəs"), ("ev·ery", "ɛv.ri"), ("ma·tured", "mə.tʃʊrd"),
        ("ex·am", "ɪɡ.zæm"), ("teach·er", "tiː.tʃɚ"), ("tax·i", "tæk.si"), ("hour", "aʊɚ"), ("fire", "faɪɚ"),
        ("de·sire", "dɪ.zaɪɚ"), ("high·er", "haɪ.ɚ"), ("think·ing", "θɪŋ.kɪŋ"), ("sing·ing", "sɪŋ.ɪŋ"),
        ("love·ly", "lʌv.li"),
    ],
)  # fmt: skip
def test_syllables_are_those_of_a_learners_dictionary(word, letters, ipa):
    syllables = word(letters.replace("·", "")).pronunciations[0].syllables
    assert "·".join(each.text for each in syllables) == letters
    assert ".".join("".join(each.ipa) for each in syllables) == ipa


@pytest.mark.parametrize("language", ["en", "en-GB"])
def test_fire_is_one_syllable_however_it_is_said_or_timed(language):
    script = read_text("fire", language=language)
    assert {len(each.syllables) for each in script.words[0].pronunciations} == {1}
    assert with_syllable_counts(script, [[(0.1, 0.3), (0.3, 0.5)]]) == script
