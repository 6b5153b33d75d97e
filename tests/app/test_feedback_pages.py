"""What the feedback page says about patterns, added sounds, tones, the tune and passages."""

import re
from dataclasses import replace

import pytest

from app.cli.benchmark.fake_results import result_for
from app.features.practice.feedback import build_feedback
from engine.result import AddedSound, Ending, Evidence, Intonation, Pause, Stress, TimedReading, Tone
from tests.support.factories import set_homework, store_attempt
from tests.support.fixed_results import PASSAGE, accented_passage, leaning, with_syllable, with_word
from tests.support.web import text_of

pytestmark = pytest.mark.only_on("sqlite")

ZOO = "Zoe has roses, bees and zebras."


@pytest.fixture
def page_for(site, learner):
    def page_for(text, result, language="en"):
        attempt = store_attempt(site, learner.id, text, result=result, language=language, audio=b"sound")
        return learner.get(f"/attempts/{attempt}")

    return page_for


def advice_on(text, result, language="en"):
    return [f"{fix.headline} {fix.detail}" for fix in build_feedback(text, language, result).fixes]


def test_a_pattern_is_shown_on_words_that_pass_and_the_reading_is_not_called_clear(page_for):
    page = page_for(ZOO, leaning(result_for(ZOO), "Z", "S"))
    shown = text_of(page)
    assert re.search(r"/z/ as in zoo sounds like /s/ as in sun .* like a bee\. \(7 of 7 times\)", shown)
    assert "Every part was clear" not in page.text
    assert "“bees” passes, but it shows a habit." in shown
    assert "“and” sounds good." in shown
    assert 'aria-label="bees, good, could be better"' in page.text
    assert 'href="/drills/Z/S"' in page.text


def test_a_sound_of_another_language_is_named_in_plain_words_with_its_own_tip(page_for):
    result = result_for("red", mistakes={"R": None})
    first, *others = result.words[0].syllables[0].phones
    page = page_for("red", with_syllable(result, 0, phones=(replace(first, heard_ipa="r"), *others)))
    assert re.search(r"We heard ?a rolled r Do not tap or roll your tongue.* We are sure\.", text_of(page))
    assert set(re.findall(r'href="(/drills/[^"]+)"', page.text)) == {"/drills/R"}


@pytest.mark.parametrize(
    ("heard", "score", "strength", "certainty"),
    [("S", 20, 5, 3), ("S", 20, 2, 2), ("S", 70, 5, 2), (None, 20, 2, 2), (None, 70, 3.5, 1)],
)
def test_only_a_low_score_with_a_clear_substitute_is_called_sure(heard, score, strength, certainty):
    result = leaning(result_for("thin", mistakes={"TH": heard}, wrong=score), "TH", "S", strength=strength)
    assert build_feedback("thin", "en", result).first.sound.certainty == certainty


@pytest.mark.parametrize(
    ("syllable", "before", "advice"),
    [
        (0, 0, "at the start of “Spanish”. Start right on /s/."),
        (0, 1, "inside “Spanish”. Go straight from /s/ to /p/."),
        (1, None, "at the end of “Spanish”. Stop right after /ʃ/."),
    ],
)
def test_an_added_sound_is_named_and_placed_though_every_phone_is_good(syllable, before, advice):
    result = result_for("Spanish")
    before = len(result.words[0].syllables[1].phones) if before is None else before
    added = AddedSound(before_phone=before, heard="EH", heard_ipa="ɛ", start=0, end=0.1)
    result = with_syllable(result, 0, syllable, added=(added,), score=50, verdict="wrong")
    assert advice_on("Spanish", result) == [f"You added /ɛ/ as in “bed” {advice}"]


@pytest.mark.parametrize(("score", "heard", "is_close"), [(70, "S", True), (70, "", False), (30, "S", False)])
def test_an_accent_is_called_close_only_where_the_mark_agrees(score, heard, is_close):
    result = with_word(result_for("thin", mistakes={"TH": heard}, wrong=score), 0, accented=True)
    assert ("close, with an accent" in advice_on("thin", result)[0]) == is_close


def test_a_monotone_and_a_wrong_ending_are_named_once_each():
    text = "Is it red? It is."
    endings = (Ending(word=2, expected="rise", heard="fall"), Ending(word=4, expected="fall", heard="level"))

    def headlines(monotone):
        result = replace(result_for(text), intonation=Intonation(monotone=monotone, endings=endings))
        return [fix.headline for fix in build_feedback(text, "en", result).fixes]

    assert headlines(False) == ["Let your voice go up on “red”.", "Let your voice go down on “is”."]
    assert headlines(True) == ["Your voice stayed on one note.", "Let your voice go up on “red”."]


def test_a_word_shows_its_transcription_each_sounds_score_and_its_likeness(page_for):
    result = with_word(result_for("thinking", mistakes={"TH": "S"}), 0, likeness=58)
    shown = text_of(page_for("thinking", replace(result, scores=replace(result.scores, likeness=64))))
    assert re.search(r"thinking /ˈθɪŋ\.?k\.?ɪŋ/ Like the model: 58 θ 20 like /s/ ɪ 95 ŋ 95", shown)
    assert re.search(r"Sounds ?20 Like the model ?64", shown)


def test_a_passage_leads_with_three_patterns_and_has_no_pitch_chart(page_for):
    page = page_for(PASSAGE, accented_passage())
    above, below = page.text.split("data-marked")
    assert sorted(re.findall(r'href="(/drills/[^"]+)"', above)) == [
        "/drills/DH/D",
        "/drills/TH/S",
        "/drills/Z/S",
    ]
    assert "data-model-pitch" not in page.text
    assert below.count('class="piece ') == len(PASSAGE.split())


def test_many_skipped_words_are_one_fix_and_those_after_a_timed_readings_end_are_none():
    result = result_for(PASSAGE)
    for place in range(10, len(result.words)):
        result = with_word(result, place, verdict="omitted", score=0)
    [fix] = build_feedback(PASSAGE, "en", result).highlights
    assert fix.headline == f"You left out {len(result.words) - 10} words."
    timed = TimedReading(words_correct=10, words_correct_per_minute=60, last_word=9)
    assert advice_on(PASSAGE, replace(result, reading=timed)) == []


def test_after_a_teacher_marks_every_word_good_nothing_is_left_to_fix(site, teacher, learner):
    lesson, [item] = teacher.lesson(ZOO)
    set_homework(site, teacher.id, learner.id, lesson)
    result = leaning(result_for(ZOO, mistakes={"B": "P"}), "Z", "S")
    result = with_syllable(result, 2, 1, stress=Stress(expected=False, heard=True))
    result = replace(
        result, pauses=(Pause(before_word=1, start=1, end=2),), intonation=Intonation(monotone=True)
    )
    attempt = store_attempt(site, learner.id, ZOO, item_id=item, result=result)
    assert "Fix this first" in text_of(learner.get(f"/attempts/{attempt}"))
    teacher.review(attempt, score=75, verdict=["good"] * 6)
    shown = text_of(learner.get(f"/attempts/{attempt}"))
    assert "Every part was clear" in shown
    assert not re.search("Fix this first|habit|We heard|Move the|one note|pause|Practise this", shown)


def test_a_wrong_tone_is_named_and_drawn_beside_the_right_one_under_pinyin(page_for, learner):
    result = result_for("买书", language="zh")
    result = with_syllable(result, 0, tone=Tone(expected=3, heard=4), score=30, verdict="wrong")
    page = page_for("买书", result, "zh")
    assert "Change the tone of “买”" in text_of(page)
    assert re.search(r"Say tone 3 .* We heard tone 4", text_of(page))
    # Down and up again, and from the top to the bottom.
    assert re.findall(r'<path d="(M6 [^"]+)"', page.text)[:2] == ["M6 34L30 44L54 14", "M6 4L54 44"]
    pinyin = "<ruby>买<rt>mǎi</rt></ruby>"
    assert pinyin in page.text
    assert f"{pinyin}<ruby>书<rt>shū</rt></ruby>。" in learner.get("/practice?text=买书。&language=zh").text


def test_spanish_stress_on_the_wrong_syllable_is_reported():
    result = result_for("secó", language="es")
    result = with_syllable(result, 0, 0, stress=Stress(expected=False, heard=True))
    assert advice_on("secó", result, "es") == [
        "Move the strong beat in “secó”. Make “có” longer, louder and higher."
    ]


def test_where_sounds_are_not_checked_the_page_says_so_and_gives_no_stars(page_for):
    result = with_word(result_for("ciao", language="it"), 0, evidence=Evidence(dtw=95))
    page = page_for("ciao", result, "it")
    assert "We cannot check single sounds here" in text_of(page)
    assert "That was close to the model." in text_of(page)
    assert not re.search('class="stars"|class="phones"|was clear|sounds good|Well said', page.text)
