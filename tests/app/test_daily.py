import re
from datetime import UTC, date, datetime, timedelta

import pytest
from fsrs import Card, Rating, Scheduler
from sqlalchemy import select

from app.cli.benchmark.fake_results import result_for
from app.features.drills import daily, schedule
from app.models.accounts import User
from app.models.base import now
from app.models.drills import DrillCard, DrillStep
from app.models.exercise import Exercise
from tests.support.factories import store_attempt
from tests.support.web import text_of

TEXT = "I think three things."
MONDAY = date(2026, 3, 2)


@pytest.fixture
def lisper(site, learner):
    """A learner who says /f/ for /θ/."""
    store_attempt(site, learner.id, TEXT, mistakes={"TH": "F"})
    return learner


@pytest.fixture
def travel(monkeypatch):
    return lambda days: monkeypatch.setattr(daily, "now", lambda: now() + timedelta(days=days))


def steps(site):
    with site.ctx.transactions() as db:
        return db.scalars(select(DrillStep).order_by(DrillStep.id)).all()


def work_through(learner, **marks):
    """Do today's set, hearing every word right, and give its cards' names."""
    site = learner.site
    with site.ctx.transactions.begin() as db:
        user = db.get(User, learner.id)
        found = daily.start(db, user, site.settings.time_zone)
        for step in found.steps:
            exercise = step.exercise
            if exercise.questions:
                daily.record_answers(db, step, [question.answer for question in exercise.questions])
            else:
                daily.record_reading(db, user.id, step.id, exercise.text, result_for(exercise.text, **marks))
        return {card.name for card in found.cards}


def test_the_schedule_is_the_fsrs_librarys():
    card, theirs = DrillCard(id=1), Card(1)
    scheduler = Scheduler(learning_steps=(), relearning_steps=(), enable_fuzzing=False)
    day = MONDAY
    for score, rating in ((90, Rating.Good), (85, Rating.Good), (30, Rating.Again), (70, Rating.Hard)):
        schedule.review(card, score, day)
        theirs, _ = scheduler.review_card(theirs, rating, datetime(day.year, day.month, day.day, tzinfo=UTC))
        assert card.due_on == theirs.due.date() > day
        day = card.due_on


def test_all_the_steps_of_one_day_are_one_review():
    once, thrice = DrillCard(id=1), DrillCard(id=1)
    schedule.review(once, 70, MONDAY)
    for score in (100, 90, 70):
        schedule.review(thrice, score, MONDAY)
    schedule.review(thrice, 0, MONDAY - timedelta(days=1))
    assert thrice.memory == once.memory


def test_a_sentence_counts_only_its_own_sound_or_word():
    result = result_for("The red fish.", mistakes={"R": "L"})
    assert Exercise("sentence", sound="F").score_of_reading(result) == 95
    assert Exercise("sentence", sound="R").score_of_reading(result) == 20
    assert Exercise("sentence", word="fish").score_of_reading(result) == 95
    assert Exercise("sentence", word="red").score_of_reading(result) == 20


def test_a_learner_with_nothing_weak_has_no_set(site, learner):
    store_attempt(site, learner.id, TEXT)
    assert "Nothing to go over today" in text_of(learner.get("/"))
    assert learner.post("/daily").url.path == "/daily"
    assert steps(site) == []


def test_the_set_mixes_all_four_kinds_from_the_learners_own_mistakes_and_stays_for_the_day(site, lisper):
    assert "Start today's set" in text_of(lisper.get("/"))
    assert steps(site) == []
    assert "Which word do you hear?" in text_of(lisper.post("/daily"))
    exercises = [step.exercise for step in steps(site)]
    assert list(dict.fromkeys(each.kind for each in exercises)) == ["hear", "pair", "word", "sentence"]
    assert {(each.sound, each.rival) for each in exercises[:2]} == {("TH", "F")}
    assert {each.text for each in exercises if each.kind == "word"} < {"think", "three", "things"}
    assert [each.text for each in exercises].count(TEXT) == 1

    store_attempt(site, lisper.id, "Red rain.", mistakes={"R": "L"})
    lisper.post("/daily")
    assert [step.exercise for step in steps(site)] == exercises


def test_what_was_said_well_waits_and_what_was_not_comes_back_tomorrow(site, lisper, travel):
    store_attempt(site, lisper.id, "Red rain.", mistakes={"R": "L"})
    assert {"TH", "R"} <= work_through(lisper, mistakes={"R": "L"})
    assert "You finished today's set" in text_of(lisper.get("/daily"))
    travel(1)
    assert work_through(lisper) & {"TH", "R"} == {"R"}
    travel(2)
    assert "TH" in work_through(lisper)
    travel(5)
    assert "TH" not in work_through(lisper)


def test_stubborn_sounds_do_not_keep_others_out(site, learner, travel):
    mistakes = {"TH": "S", "R": "L", "V": "W", "SH": "S"}
    store_attempt(site, learner.id, "Three very thin red vans share a shop.", mistakes=mistakes)
    first = work_through(learner, mistakes=mistakes)
    travel(1)
    assert set(mistakes) <= first | work_through(learner, mistakes=mistakes)


def test_a_word_that_is_missed_again_comes_back_early(site, learner, travel):
    store_attempt(site, learner.id, "think", mistakes={"TH": "F"})
    assert work_through(learner) == {"think"}
    travel(1)
    assert work_through(learner) == set()
    store_attempt(site, learner.id, "think", mistakes={"TH": "F"}, days_ago=-1)
    assert "think" in work_through(learner)


def test_only_the_first_answers_count_and_only_the_owners(site, lisper):
    page = lisper.post("/daily")
    answers = re.findall(r'data-answer="(\w+)"', page.text)
    address = f"{page.url.path}/answers"
    other = site.member("omar")
    assert other.get(page.url.path).status_code == other.post(address, chosen=answers).status_code == 404
    assert lisper.post(address, chosen=answers[1:]).status_code == 422
    assert lisper.post(address, chosen=["wrong", *answers[1:]]).status_code == 204
    lisper.post(address, chosen=answers)
    assert steps(site)[0].score == 75


def test_a_recording_of_a_step_completes_it_and_another_text_does_not(site, learner, reading):
    text = "I think the weather is beautiful today."
    store_attempt(site, learner.id, text, mistakes={"TH": "F"})
    learner.post("/daily")
    word, sentence = steps(site)
    for step in (word, sentence):
        learner.attempt(reading, text, step_id=step.id)
    word, sentence = steps(site)
    assert word.score is None
    assert sentence.score >= 60


@pytest.mark.parametrize(
    ("language", "text", "mistakes", "contrast"),
    [("es", "El perro corre.", {"r": "ɾ"}, ("r", "ɾ")), ("zh", "老师是谁？", {"ʂ": "s"}, ("ʂ", "s"))],
)
def test_each_language_has_a_set_of_its_own_on_the_same_day(site, lisper, language, text, mistakes, contrast):
    lisper.post("/daily")
    english = [step.id for step in steps(site)]
    store_attempt(site, lisper.id, text, language=language, mistakes=mistakes)
    lisper.post("/learning-language", language=language)
    assert "Which word do you hear?" in text_of(lisper.post("/daily"))
    exercises = [step.exercise for step in steps(site) if step.id not in english]
    assert {each.language for each in exercises} == {language}
    assert (exercises[0].sound, exercises[0].rival) == contrast
    assert {each.kind for each in exercises} == {"hear", "pair", "word", "sentence"}
    lisper.post("/learning-language", language="en")
    assert lisper.post("/daily").url.path == f"/daily/{english[0]}"


def test_a_step_for_a_tone_counts_only_its_syllables():
    result = result_for("买书", language="zh", mistakes={"m": None})
    assert [Exercise("word", sound=tone).score_of_reading(result) for tone in ("˨˩˦", "˥")] == [20, 95]
