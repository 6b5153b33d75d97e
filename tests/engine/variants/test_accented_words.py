import pytest

from engine import Assessment, Evidence, Phone, Stress, Syllable, Word
from engine.text.cmu_dictionary import look_up
from engine.text.frontend import read_text
from engine.training.variants.everyday import everyday_entries
from engine.variants.accented_words import label_accented_words
from engine.variants.phone_warping import codes_of
from engine.variants.trie import PronunciationTrie
from tests.support.posteriors import VARIANT_MODEL
from tests.support.web import SENTENCE


def labelled(text, said, verdict="wrong"):
    """`said` has a phone for each that was expected, and - for one that was dropped."""
    script, times = read_text(text), {"start": 0, "end": 1, "score": 30}
    guessed = script.words[0].pronunciations[0].guessed
    phones = tuple(
        Phone(phone=phone, ipa="", heard=None if heard == phone else heard.strip("-"), **times)
        for phone, heard in zip(script.words[0].pronunciations[0].phones, said.split(), strict=True)
    )
    syllable = Syllable(
        text=text, ipa="", verdict=verdict, stress=Stress(expected=True), phones=phones, **times
    )
    word = Word(
        text=text, verdict=verdict, evidence=Evidence(), syllables=(syllable,), guessed=guessed, **times
    )
    [result] = label_accented_words([word], script, VARIANT_MODEL)
    return result.sounded_like or result.accented


@pytest.mark.parametrize(
    ("text", "said", "other"),
    [
        ("think", "S IH NG K", "sink"),
        ("ship", "SH IY P", "sheep"),
        ("cats", "K AE T -", "cat"),
        ("she", "S IY", "see"),
    ],
)
def test_the_sounds_of_an_everyday_word_name_it(text, said, other):
    assert labelled(text, said) == other


@pytest.mark.parametrize(
    ("text", "said"), [("think", "T IH NG K"), ("this", "D IH S"), ("very", "W EH R IY")]
)
def test_a_near_sound_that_makes_no_word_is_an_accent(text, said):
    assert labelled(text, said) is True


def test_a_slip_from_a_guess_is_not_called_an_accent():
    assert labelled("Sadhbh", "S AY D B") is False


def test_sounds_far_from_every_word_are_neither():
    assert labelled("think", "ZH OY V CH") is False


def test_a_fair_reading_is_an_accent_unless_it_has_another_words_sounds():
    assert labelled("think", "TH IH NG K", "fair") is True
    assert labelled("think", "T IH NG K", "fair") is True
    assert labelled("think", "S IH NG K", "fair") is False


def test_nothing_is_said_of_a_good_reading():
    assert labelled("think", "TH IH NG K", "good") is False


def test_a_wrong_word_with_no_sound_to_blame_is_not_called_close():
    assert labelled("think", "TH IH NG K") is False


@pytest.mark.parametrize(
    "word",
    ["shit", "bitch", "piss", "crap", "whore", "cock", "tits", "balls", "fag", "damn", "thane", "seethe"],
)
def test_a_rude_or_rare_word_is_never_named(word):
    assert (
        VARIANT_MODEL.everyday.nearest(codes_of(look_up(word)[0]), VARIANT_MODEL.warp, within=0, most=1) == []
    )


def test_the_shipped_trie_is_that_of_the_word_list():
    built = PronunciationTrie.of(everyday_entries())
    assert built.words.tolist() == VARIANT_MODEL.everyday.words.tolist()
    assert built.nodes.tolist() == VARIANT_MODEL.everyday.nodes.tolist()


def test_a_recording_of_another_word_names_it(assessor, speak):
    """Not every time: for “pink” the near rival F is named, and so no word is. That case is counted."""
    results = [
        assessor.assess(speak(SENTENCE), SENTENCE.replace("think", each)) for each in ("sink", "link", "pink")
    ]
    named = [[word.sounded_like for word in result.words] for result in results]
    assert named.count([None, "think", *[None] * 5]) >= 2
    assert {word for words in named for word in words} == {None, "think"}

    result = results[0]
    stored = result.to_dict()
    for word in stored["words"]:
        del word["sounded_like"], word["accented"]
        for phone in (phone for syllable in word["syllables"] for phone in syllable["phones"]):
            del phone["between"]
    assert Assessment.from_dict(stored).words[1].sounded_like is None, "an older result still opens"
