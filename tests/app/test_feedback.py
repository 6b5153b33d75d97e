import pytest
from hypothesis import given
from hypothesis import strategies as st

from app.features.lessons.writing import display_text, with_joiners
from app.features.practice.feedback import build_feedback
from app.features.practice.pitch import pitch_path
from engine import Assessment, Evidence, Insertion, Pause, Phone, Refusal, Scores, Stress, Syllable, Word
from engine.result import verdict_for
from engine.text.frontend import read_text


def syllable(text, score=95, *, phone="AH", heard=None, stress=(False, None), pitch=()):
    return Syllable(
        text=text,
        ipa="",
        start=0,
        end=1,
        score=score,
        verdict=verdict_for(score),
        stress=Stress(expected=stress[0], heard=stress[1]),
        phones=(Phone(phone=phone, ipa="", start=0, end=1, score=score, heard=heard),),
        pitch=pitch,
    )


def word(*syllables, text=None, verdict=None):
    score = min(each.score for each in syllables)
    return Word(
        text=text or "".join(each.text for each in syllables),
        start=0,
        end=1,
        score=score,
        verdict=verdict or verdict_for(score),
        evidence=Evidence(),
        syllables=syllables,
    )


def feedback(*words, text=None, language="en", overall=90, **more):
    scores = Scores(overall=overall, accuracy=70, fluency=70, prosody=70, completeness=100)
    result = Assessment(status="scored", model_version="1", scores=scores, words=words, **more)
    return build_feedback(text or " ".join(each.text for each in words), language, result)


BANANA_STRESSED_FIRST = word(
    syllable("ba", stress=(False, True)),
    syllable("na", stress=(True, False)),
    syllable("na", stress=(False, False)),
)


def test_what_hinders_understanding_comes_before_what_only_slows_it():
    found = feedback(
        word(syllable("a", 70)),
        BANANA_STRESSED_FIRST,
        word(syllable("thick", 20)),
        word(syllable("red", 0), verdict="omitted"),
        insertions=(Insertion(before_word=4, start=2, end=3, kind="extra"),),
        pauses=(Pause(before_word=1, start=1, end=2),),
    )
    assert [fix.headline for fix in found.fixes] == [
        "You left out “red”.",
        "Work on “thick”.",
        "Move the strong beat in “banana”.",
        "Work on “a”.",
        "You said something extra at the end.",
        "You stopped before “banana”.",
    ]


@pytest.mark.parametrize(
    ("heard", "advice"), [("S", "We heard /s/ as in"), ("", "We did not hear it."), (None, "clearer.")]
)
def test_a_fix_says_only_what_was_surely_heard(heard, advice):
    (fix,) = feedback(word(syllable("think", 20, phone="TH", heard=heard), syllable("ing"))).fixes
    assert fix.headline == "Work on “think” in “thinking”."
    assert "/θ/ as in" in fix.detail
    assert advice in fix.detail


def test_clear_parts_with_a_low_score_still_get_something_to_do():
    (fix,) = feedback(word(syllable("go")), overall=70).fixes
    assert "copy" in fix.detail


def test_a_moved_stress_marks_where_it_fell_and_where_it_belongs():
    (marked,) = feedback(BANANA_STRESSED_FIRST).words
    assert [marked.stress_status(piece) for piece in marked.pieces] == ["stray", "missed", None]


def test_a_stress_that_was_not_heard_is_not_shown():
    found = feedback(word(syllable("ta", stress=(True, None)), syllable("ble")))
    assert (found.beats, found.fixes) == (set(), ())


def test_a_number_is_one_piece_as_typed_and_a_teachers_breaks_are_hidden():
    price = word(syllable("for"), syllable("ty"), syllable("dol"), syllable("lars"), text="$40")
    twins = word(syllable("ge"), syllable("me"), syllable("las"), text="ge·me·las")
    pieces = [[piece.text for piece in marked.pieces] for marked in feedback(price, twins).words]
    assert pieces == [["$40"], ["ge", "me", "las"]]


@given(
    st.lists(
        st.sampled_from(["no", "no,", "“Stop!”", "—", "(a)", "don’t", "$12.50", "twice…", "<b>"]), min_size=1
    )
)
def test_no_mark_of_the_typed_text_is_lost(parts):
    text = " ".join(parts)
    try:
        written = read_text(text).words
    except Refusal:
        return
    found = feedback(*(word(syllable(each.text)) for each in written), text=text)
    assert "".join(each.before + each.text + each.after for each in found.words).replace(" ", "") == "".join(
        parts
    )


@pytest.mark.parametrize(("rate", "pace"), [(60, "slow"), (140, "steady"), (240, "fast")])
def test_the_speaking_rate_gets_a_plain_word(rate, pace):
    assert feedback(*[word(syllable("go"))] * 4, words_per_minute=rate).pace == pace


def test_a_fix_counts_as_mended_only_once_its_word_is_right():
    found = feedback(word(syllable("think")), word(syllable("thick", 20)))
    assert [found.corrected_word("sound", place) for place in (0, 1, 2)] == ["think", None, None]


def test_a_pitch_line_rises_with_the_voice_and_breaks_where_there_was_none():
    said = word(syllable("a", pitch=(0, 9)), syllable("b"), syllable("c", pitch=(-20,)), syllable("d"))
    assert pitch_path(said) == "M6.2 30.0 L18.8 0.0 M62.5 60.0"


@pytest.mark.parametrize(
    ("typed", "language", "seen"),
    [
        ("hel·lo • you", "en", "hello • you"),
        ("col·le·gi", "ca", "col·legi"),
        ("乔·史密斯", "zh", "乔·史密斯"),
    ],
)
def test_only_the_dots_that_part_syllables_are_hidden(typed, language, seen):
    assert display_text(typed, language) == seen


def test_arabic_letters_stay_joined_across_syllables_only_where_they_join():
    assert [with_joiners("", "مَرْ", "حَ"), with_joiners("مَرْ", "حَ", "بًا"), with_joiners("حَ", "بًا", "")] == [
        "مَرْ",
        "حَ\u200d",
        "\u200dبًا",
    ]
