"""The home page, an item's homework, the feedback's wording and the progress page."""

import re
from contextlib import contextmanager
from dataclasses import replace
from datetime import UTC, datetime
from zoneinfo import ZoneInfo

import pytest
from sqlalchemy import Engine, event

from app.cli.benchmark.fake_results import result_for
from app.features.progress import history, recordings
from app.models.accounts import User
from app.models.attempts import Attempt
from app.models.strictness import Strictness
from tests.support.factories import set_homework, store_attempt
from tests.support.web import text_of

TEXT = "I think so."
SOUND = b"a recording"


def in_order(text, *parts):
    places = [text.index(part) for part in parts]
    return places == sorted(places)


def test_home_puts_the_most_urgent_homework_before_the_daily_set_and_the_course(site, teacher, learner):
    (later, _), (sooner, [item]) = teacher.lesson("One."), teacher.lesson("Two.")
    set_homework(site, teacher.id, learner.id, later, due_in_days=5)
    set_homework(site, teacher.id, learner.id, sooner, due_in_days=-1)
    store_attempt(site, learner.id, TEXT, mistakes={"TH": "S"})
    page = learner.get("/")
    assert in_order(text_of(page), "Late: it was due", "Due ", "Start today's set", "Everyday English")
    assert re.search(r'href="/items/(\d+)"', page.text)[1] == str(item)


def test_an_item_counts_down_its_tries_and_is_judged_at_its_strictness(site, teacher, learner):
    lesson, [item] = teacher.lesson(TEXT)
    set_homework(site, teacher.id, learner.id, lesson, max_attempts=2, strictness=Strictness.strict)
    assert "2 tries left. A score of 90 or more is good." in text_of(learner.get(f"/items/{item}"))
    marks = {"mistakes": {"TH": None}, "wrong": 85}
    counted = [store_attempt(site, learner.id, TEXT, item_id=item, **marks) for _ in range(2)]
    assert "You have used all your homework tries" in text_of(learner.get(f"/items/{item}"))
    assert "Make /θ/ as in “think” clearer" in learner.get(f"/attempts/{counted[0]}").text
    free = store_attempt(site, learner.id, TEXT, **marks)
    assert "Every part was clear" in text_of(learner.get(f"/attempts/{free}"))


def test_a_word_practised_alone_uses_no_homework_try(site, teacher, learner, speak):
    lesson, [item] = teacher.lesson("We think.")
    set_homework(site, teacher.id, learner.id, lesson, max_attempts=1)
    dialog = learner.post("/practice/word", text="We think.", item_id=item, word=1)
    assert re.search(r'class="sentence[^>]*>(.*?)<', dialog.text)[1] == "think"
    feedback = learner.attempt(speak("think"), "We think.", item_id=item, word=1)
    assert re.findall(r'aria-controls="([\w-]+)"', feedback.text) == ["alone-piece-0-0"]
    assert "1 try left" in text_of(learner.get(f"/items/{item}"))
    assert learner.post("/practice/word", text="We think.", word=2).status_code == 404


@pytest.mark.parametrize(("language", "is_offered"), [("es", True), ("qaa", False)])
def test_a_word_of_another_language_is_practised_alone_if_a_voice_can_say_it(
    site, learner, language, is_offered
):
    text = "so·fa ro·jo" if language == "qaa" else "sofa rojo"
    attempt = store_attempt(site, learner.id, text, result=result_for("sofa rojo", mistakes={"F": None}))
    with site.ctx.transactions.begin() as db:
        db.get(Attempt, attempt).language = language
    assert ("Practise this word" in learner.get(f"/attempts/{attempt}").text) == is_offered
    dialog = learner.post("/practice/word", attempt_id=attempt, word=0)
    assert re.search(rf'class="sentence[^>]*lang="{language}"[^>]*>(.*?)<', dialog.text)[1] == "sofa"


def test_feedback_names_the_other_word_or_the_two_sounds_and_links_to_their_drill(site, learner):
    result = result_for(TEXT, mistakes={"TH": "S"})

    def page_with(**changes):
        words = (result.words[0], replace(result.words[1], **changes), result.words[2])
        return learner.get(
            f"/attempts/{store_attempt(site, learner.id, TEXT, result=replace(result, words=words))}"
        )

    page = page_with(sounded_like="sink")
    assert "That sounded like “sink”, not “think”." in text_of(page)
    assert 'href="/drills/TH/S"' in page.text
    assert "with an accent" not in text_of(page_with(accented=True)), "it would contradict the red cross"
    [syllable] = result.words[1].syllables
    phones = (replace(syllable.phones[0], between="F"), *syllable.phones[1:])
    page = page_with(syllables=(replace(syllable, phones=phones),))
    assert "between /θ/ as in “think” and /f/ as in “fish”" in text_of(page)
    assert 'href="/drills/TH/F"' in page.text


def test_an_attempt_with_no_recording_says_so_and_offers_nothing_to_play(site, learner):
    address = f"/attempts/{store_attempt(site, learner.id, TEXT, mistakes={'TH': 'S'})}"
    page = learner.get(address)
    assert "This recording is not kept" in text_of(page)
    assert not re.search(r'<audio|data-play="you"|data-audio', page.text)
    assert learner.get(f"{address}/audio").status_code == 404


def test_scores_are_averaged_by_the_schools_day_and_placed_by_date(site, learner):
    # In Tokyo, 16:00 UTC is already the next day.
    for day, hour, score in ((1, 9, 40), (1, 16, 50), (2, 9, 70), (5, 9, 90)):
        store_attempt(site, learner.id, TEXT, at=datetime(2026, 3, day, hour, tzinfo=UTC), overall=score)
    with site.ctx.transactions() as db:
        trend = history.trend(db, db.get(User, learner.id), ZoneInfo("Asia/Tokyo"))
    assert [(point.day.day, point.score) for point in trend.points] == [(1, 40), (2, 60), (5, 90)]
    assert trend.places == [0, 0.25, 1]


def test_the_map_marks_each_sound_that_was_said_and_no_other(site, learner):
    store_attempt(site, learner.id, "Think of a thing.", mistakes={"TH": "S"})
    marks = {
        code: mark
        for mark, code in re.findall(r'class="(\w*)" href="/sounds/(\w+)"', learner.get("/progress").text)
    }
    assert len(marks) == 39
    assert (marks["TH"], marks["IH"], marks["ZH"]) == ("wrong", "good", "")


def test_a_words_first_kept_recording_stands_beside_its_latest(site, learner):
    store_attempt(site, learner.id, "think")
    first = store_attempt(site, learner.id, "We think hard.", audio=SOUND, mistakes={"TH": "S"})
    store_attempt(site, learner.id, "Thinking is hard.", audio=SOUND)
    store_attempt(site, learner.id, "think", audio=SOUND)
    latest = store_attempt(site, learner.id, "Now I THINK", audio=SOUND)
    store_attempt(site, site.member("omar").id, "think", audio=SOUND)
    with site.ctx.transactions() as db:
        assert recordings.word_progress(db, db.get(User, learner.id)).words == ["hard", "think"]

    def clips(address):
        return re.findall(
            r'data-clip-url="/attempts/(\d+)/audio" data-start="(.*?)"', learner.get(address).text
        )

    assert clips("/progress")[:2] == [(str(first), "0.5"), (str(latest), "1.0")]
    assert [start for _, start in clips("/progress?word=hard")] == ["1.0", "1.0"]


@contextmanager
def statements():
    seen = []

    def note(_connection, _cursor, statement, *_):
        seen.append(statement)

    event.listen(Engine, "before_cursor_execute", note)
    yield seen
    event.remove(Engine, "before_cursor_execute", note)


def test_a_learners_pages_run_as_many_queries_with_ten_times_the_data(site, teacher, learner):
    texts = ("I think three things.", "Red rain is rare.", "Five vans are very fast.")
    mistakes = {"TH": "S", "R": "L", "V": "W"}

    def add_a_lesson(days_ago):
        lesson, items = teacher.lesson(*texts, "Not done yet.")
        set_homework(site, teacher.id, learner.id, lesson)
        for text, item in [*zip(texts, items, strict=False)] * 2:
            attempt = store_attempt(
                site, learner.id, text, item_id=item, audio=SOUND, mistakes=mistakes, days_ago=days_ago
            )
        return f"/lessons/{lesson}", f"/items/{item}", f"/attempts/{attempt}"

    def counts(*addresses):
        site.ctx.jobs.wait()
        found = []
        for address in (
            "/",
            "/daily",
            "/progress",
            "/sounds",
            "/sounds/TH",
            "/accent",
            "/privacy",
            *addresses,
        ):
            with statements() as seen:
                assert learner.get(address).status_code == 200, address
            found.append(len(seen))
        return found

    few = counts(*add_a_lesson(9))
    assert counts(*[add_a_lesson(days_ago) for days_ago in reversed(range(9))][-1]) == few
    assert max(few) <= 20
